import { beforeAll, describe, expect, it } from 'vitest';
import { seeded } from '../../../../../bench/random.js';
import { onEachStore, useServer } from '../../../../support/server.ts';
import { xqueryClient } from '../../../../support/xquery-api.ts';

const WORDS = ['fox', 'dog', 'quick', 'slow', 'brown', 'sleeps', 'drinks'];

onEachStore('xylem:search()', (newStore) => {
  const server = useServer(newStore);
  const { run, text, failure } = xqueryClient(server);

  beforeAll(async () => {
    await server.put('default', {
      'a.xml':
        '<notes><p by="Fox">The <i>quick</i> fox.</p><p>A fox, a fox!</p><p>A dog &amp; a &lt;b&gt;.</p></notes>',
    });
    const random = seeded(5);
    const words = () => Array.from({ length: 1 + random.below(5) }, () => random.pick(WORDS)).join(' ');
    const note = () => `<note>${Array.from({ length: 20 }, () => `<p by="${words()}">${words()}</p>`).join('')}</note>`;
    // Three segments whose URIs interleave, and one edited document.
    for (const batch of [0, 1, 2])
      await server.put('many', Object.fromEntries([0, 1, 2, 3, 4].map((index) => [`${index}-${batch}.xml`, note()])));
    await server.data(`mutation {
      editDocument(collection: "many", uri: "1-1.xml", edits: [{ insert: { target: { xpath: "/note/p[3]" }, position: AFTER, xml: "<p>fox fox</p>" } }]) { __typename }
    }`);
  });

  it.each([
    ['//p', 'fox'],
    ['//p', 'dog OR "quick fox" -slow'],
    ['/*', 'dri*'],
    ['//@by', 'brown'],
    ['//p[position() mod 2 = 0]', '-fox'],
  ])('over %s for %s has the order, scores and snippets of the search field', async (within, words) => {
    const { search } = await server.data(
      `query ($within: String, $words: String!) {
        search(collection: "many", within: $within, text: $words, first: 1000) { nodes { node { id } score snippet { text matched } } }
      }`,
      { within, words },
    );
    expect(search.nodes.length).toBeGreaterThan(10);
    const args = { collection: 'many', variables: { words } };
    // A list of nodes in another order, with repeats, is the same set of units.
    for (const nodes of [within, `(reverse(${within}), ${within})`]) {
      const { json } = await run(`xylem:search(${nodes}, $words) ! map:remove(., 'node')`, 'json', args);
      const { items } = await run(
        `xylem:search(${nodes}, $words)?node`,
        'items(first: 1000) { nodes { node { id } } }',
        args,
      );
      expect(json.map((hit, index) => ({ ...hit, node: items.nodes[index].node }))).toEqual(search.nodes);
    }
  });

  it('gives the same hits however far into them a query jumps', async () => {
    const query = `let $all := xylem:search(//p, 'fox')?node
      return (every $at in (1, 16, 17, 40, count($all)) satisfies xylem:search(//p, 'fox')[$at]?node is $all[$at],
        count(subsequence(xylem:search(//p, 'fox'), 15, 5)?node intersect subsequence($all, 15, 5)))`;
    expect(await text(query, { collection: 'many' })).toBe('true 5');
  });

  it.each([
    [`count(xylem:search(//p, 'fox'))`, '2'],
    [`xylem:search(collection(), 'dog')?node ! document-uri()`, 'default/a.xml'],
    [`xylem:search(//p, 'fox')[1]?node`, '<p>A fox, a fox!</p>'],
    [`xylem:search(//p, //@by)[last()]?node/i/string()`, 'quick'],
    [`count(xylem:search((//p, collection('many')//p[1]), 'quick OR -quick'))`, '18'],
    [
      `<li>{xylem:search(//p, 'dog')?snippet?* ! (if (?matched) then <mark>{?text}</mark> else text {?text})}</li>`,
      '<li>A <mark>dog</mark> &amp; a &lt;b&gt;.</li>',
    ],
    [`xylem:search(//p, 'dog')?snippet(2)?text, array:size(xylem:search(//p, 'dog')?snippet)`, 'dog 3'],
    [`xylem:search(//p, 'dog')?snippet instance of array(map(*))`, 'true'],
    [
      `serialize(xylem:search(//p, 'dog') => map:remove(('node', 'score')), map { 'method': 'json' }) => starts-with('{"snippet":[{"text":"A "')`,
      'true',
    ],
    [`map:keys(xylem:search(//p, 'dog', map { 'snippet': false() }))`, 'node score'],
    [`count(//p[xylem:search(., 'fox')]), for $p in //p where not(xylem:search($p, 'fox')) return 'dog'`, '2 dog'],
    [`count(xylem:search(//none, 'fox')), count(xylem:search((), 'fox')), count(xylem:search(//p, ()))`, '0 0 0'],
    [`(xylem:search(?, 'dog'))(//p)?score gt 0`, 'true'],
    [`try { xylem:search(//p, '?!') } catch err:FORG0001 { 'no word' }`, 'no word'],
  ])('%s', async (query, expected) => {
    expect(await text(query)).toBe(expected);
  });

  describe('explains a wrong call', () => {
    it.each([
      [`xylem:search('fox', //p)`, 'XPTY0004', 'the nodes come first, and then the text'],
      [`xylem:search('notes', 'fox')`, 'XPTY0004', 'collection("notes")'],
      [`xylem:search('fox')`, 'XPST0017', 'expected 2 or 3 arguments for xylem:search(), found 1: xylem:search($nodes'],
      [`xylem:search(<p>fox</p>, 'fox')`, 'XPTY0004', 'needs stored nodes'],
      [`xylem:search(//p, ('fox', 'dog'))`, 'XPTY0004', 'as argument 2 of xylem:search(), found 2 items'],
      [`xylem:search(//p, '')`, 'FORG0001', 'holds no word'],
      [`xylem:search(//p, 'fox', map { 'stemming': true() })`, 'FORG0001', "no option 'stemming'; it takes snippet"],
    ])('%s', async (query, errorCode, message) => {
      expect(await failure(`1,\n${query}`)).toMatchObject({
        errorCode,
        line: 2,
        message: expect.stringContaining(message),
      });
    });
  });

  it('keeps the limits of the search field, which try cannot catch', async () => {
    const query = `try { xylem:search(//p, string-join((1 to 5000) ! ('w' || .), ' ')) } catch * { 0 }`;
    expect(await failure(query)).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});
