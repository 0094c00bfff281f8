import { beforeAll, describe, expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../../support/server.ts';
import { xqueryClient } from '../../../../support/xquery-api.ts';

const FEED = `<feed xmlns="urn:atom" xmlns:dc="urn:dc" xml:lang="en">
  <entry id="1"><title>Tea</title><dc:creator>Al</dc:creator></entry>
  <entry id="2"><title>Milk</title></entry>
</feed>`;
const SHOP =
  '<shop><name>Corner</name><item sku="a"><Price>2</Price><maker><address>Here</address></maker></item></shop>';
const ATOM = 'declare default element namespace "urn:atom";';
const FORGOTTEN = `in the namespace urn:atom, but a name with no prefix is in no namespace. Add before the query: ${ATOM}`;

onEachStore('hints in XQuery', (newStore) => {
  const server = useServer(newStore);
  const { run, text, failure } = xqueryClient(server);
  const hintsOf = async (query, args) => (await run(query, 'hints', args)).hints;
  /** Without their lines and columns. */
  const adviceOf = async (query, args) => (await hintsOf(query, args)).map((hint) => hint.replace(/^.*?: /, ''));
  const inShop = { collection: 'shop' };

  beforeAll(async () => {
    await server.put('default', { feed: FEED });
    await server.put('shop', { shop: SHOP });
    await server.put('mixed', { feed: FEED, shop: SHOP, odd: '<odd xmlns="urn:a&amp;b&quot;"/>' });
    await server.data('mutation { putCollection(name: "empty") { name } }');
  });

  describe('for a forgotten default namespace', () => {
    it.each([
      ['count(//entry)', 'entry is', '2'],
      ['/feed/entry[title = "Tea"]/string(@id)', 'feed, entry, title are', '1'],
      [
        'for $e in collection()//entry let $t := $e/title order by $t return string($t)',
        'entry, title are',
        'Milk Tea',
      ],
      ['for $e in //*:entry group by $k := $e/@id return $e/title/string()', 'title is', 'Tea Milk'],
      ['declare variable $all := doc("default/feed")/*; count($all/element(entry))', 'entry is', '2'],
      ['declare function local:f($e) { string($e/title) }; //*:entry ! local:f(.)', 'title is', 'Tea Milk'],
      ['xylem:search(//*:entry, "tea")?node/title/string()', 'title is', 'Tea'],
      ['some $e in reverse(//*:entry) satisfies $e/child::title', 'title is', 'true'],
      ['for tumbling window $w in //*:entry start when true() return count($w/title)', 'title is', '1 1'],
    ])('give the declaration that mends %s', async (query, names, mended) => {
      expect(await adviceOf(query)).toEqual([`${names} ${FORGOTTEN}`]);
      expect(await run(`${ATOM} ${query}`, 'serialized hints')).toEqual({ serialized: mended, hints: [] });
    });

    it('say where the first such name is', async () => {
      expect(await hintsOf('"𝒳",\r\n"𝒳", count(// entry)')).toEqual([`Line 2, column 15: entry is ${FORGOTTEN}`]);
    });

    it('give a prefix where a default namespace would change the result or break another path', async () => {
      const prefixed = 'Write ns:entry instead. Add before the query: declare namespace ns = "urn:atom";';
      expect(await adviceOf('<r>{//entry}</r>')).toEqual([
        expect.stringContaining(`would also apply to the elements that the query constructs. ${prefixed}`),
      ]);
      expect(await adviceOf('//entry, //item', { collection: 'mixed' })).toEqual([expect.stringContaining(prefixed)]);
    });

    it("give the documents' own prefix, or one that the query has bound", async () => {
      expect(await adviceOf('//entry/creator')).toEqual([
        `entry is ${FORGOTTEN}`,
        expect.stringContaining('Write dc:creator instead. Add before the query: declare namespace dc = "urn:dc";'),
      ]);
      const namespaces = [{ prefix: 'a', uri: 'urn:atom' }];
      expect(await adviceOf('//entry', { namespaces })).toEqual([expect.stringMatching(/Write a:entry instead\.$/)]);
      expect(await adviceOf('/*/@lang')).toEqual([expect.stringMatching(/Write @xml:lang instead\.$/)]);
    });

    it('escape the namespace in the declaration', async () => {
      const [hint] = await hintsOf('count(/odd)', { collection: 'mixed' });
      expect(await text(`${hint.split('query: ')[1]} count(/odd)`, { collection: 'mixed' })).toBe('1');
    });

    it('follow a collection or document that a variable names', async () => {
      const args = { ...inShop, variables: { name: 'feed' } };
      expect(await adviceOf('doc("default/" || $name)//entry', args)).toEqual([`entry is ${FORGOTTEN}`]);
      expect(await adviceOf('let $c := "default" return collection($c)//entry', args)).toHaveLength(1);
      expect(await adviceOf('//entry', { collection: 'mixed', uri: 'feed' })).toEqual([`entry is ${FORGOTTEN}`]);
    });
  });

  it.each([
    [
      '<ul xmlns="urn:html">{//item/Price}</ul>',
      `item, Price are in no namespace, but a constructor's xmlns="urn:html" also applies to the paths inside it. Write Q{}item, Q{}Price instead.`,
    ],
    [
      `${ATOM} //item`,
      'item is in no namespace, but a name with no prefix is in the default namespace, urn:atom. Write Q{}item instead.',
    ],
    [
      'declare namespace s = "urn:s"; //s:item',
      'item is in no namespace, but s: stands for the namespace urn:s. Write item instead.',
    ],
    ['//item/price', 'Names are case-sensitive, and the documents have Price, not price. Write Price instead.'],
    ['//*:adress', 'The documents have address, not adress. Write *:address instead.'],
    ['//item[sku = "a"]', 'sku is an attribute. Write @sku instead.'],
    ['//item/@maker', 'maker is an element. Write maker instead.'],
    ['/item', 'item occurs at another depth. Write //item instead.'],
    ['//item[address]', 'address occurs at another depth. Write .//address instead.'],
    ['//item/name', '/name selects nothing here. The documents have name only in other places.'],
    ['//@sku/text()', 'An attribute has no text node. Write string() in place of text().'],
    ['//nothing/more', 'No element is named nothing. The documents have: Price, address, item, maker, name, shop.'],
    ['collection("empty")//a', 'The collection has no documents.'],
  ])('explain %s', async (query, advice) => {
    expect(await adviceOf(query, inShop)).toEqual([advice]);
  });

  it('mend a default namespace that is wrong', async () => {
    expect(await adviceOf('declare default element namespace "urn:Atom"; //entry')).toEqual([
      expect.stringContaining(`Change the declaration to: ${ATOM}`),
    ]);
  });

  it.each([
    '//item[@sku = "none"]/Price',
    '()/price',
    '<a><price/></a>/price',
    'parse-xml("<price/>")/price',
    '(//item, <a><price/></a>)/price',
    'map { "node": <a><price/></a> }?node/price',
    'let $a := //item let $a := <a><price/></a> return $a/price',
    'for $name in ("default", "shop") return collection($name)//*:entry',
    'declare function local:f($n) { $n/Price }; local:f(/shop), local:f(//item), local:f(/shop)',
    'declare function local:f($n) { $n/price }; local:f(//item), local:f#1(<a><price/></a>)',
    'declare function local:f($n) { $n/address, $n/* ! local:f(.) }; local:f(/)',
    'declare function local:unused() { //price }; 1',
    'declare context item := <a><price/></a>; price',
    'for-each(<a><price/></a>, function ($a) { $a/price })',
    '<a xmlns="urn:html"><b xmlns="">{//item}</b></a>',
  ])('find no fault in %s', async (query) => {
    expect(await hintsOf(query, inShop)).toEqual([]);
  });

  it('find no fault in a library module, but follow the nodes that it gives', async () => {
    const source = 'module namespace m = "urn:m"; declare function m:items($d) { $d//item | $d//article };';
    await server.data('mutation ($source: String!) { putModule(source: $source) { namespace } }', { source });
    const query = 'import module namespace m = "urn:m"; m:items(/)/sku';
    expect(await adviceOf(query, inShop)).toEqual(['sku is an attribute. Write @sku instead.']);
  });

  it("say what the documents bind an undeclared prefix to, or else the documents' default namespace", async () => {
    const bound = 'the documents bind it to urn:dc; write declare namespace dc = "urn:dc"; before the query';
    expect(await failure('//dc:creator')).toMatchObject({
      errorCode: 'XPST0081',
      column: 3,
      message: expect.stringContaining(bound),
    });
    expect((await failure('doc("mixed/feed")//dc:creator', inShop)).message).toContain(bound);
    expect((await failure('//atom:entry')).message).toContain(
      'do not bind it, but have the default namespace urn:atom; write declare namespace atom = "urn:atom";',
    );
    expect((await failure('//dc:creator', inShop)).message).toContain('declared; write declare namespace dc = "…";');
  });
});
