import { describe, expect, it, vi } from 'vitest';
import { COUNTS, RESTAURANT_QUERIES, restaurantDocument } from '../../../../bench/data/restaurants.js';
import { seeded } from '../../../../bench/random.js';
import {
  avoidingDepartures,
  isTooSlowForLibxml2,
  NAMESPACES,
  RandomXPath,
  randomDocument,
} from '../../../support/generators/generated-xml.ts';
import { Oracle } from '../../../support/oracles/libxml2.ts';
import { onEachStore, useServer } from '../../../support/server.ts';

const BINDINGS = `namespaces: [${Object.entries(NAMESPACES).map(([prefix, uri]) => `{ prefix: "${prefix}", uri: "${uri}" }`)}]`;

let restaurants;

/** libxml2 takes quadratic time over the whole document, so it is asked restaurant by restaurant. */
function askAboutRestaurants() {
  const xml = restaurantDocument();
  const oracles = xml
    .match(/<restaurant>.*?<\/restaurant>/gs)
    .map((restaurant) => new Oracle(`<db>${restaurant}</db>`));
  const answers = RESTAURANT_QUERIES.map((xpath) => {
    const nodes = oracles.flatMap((oracle) => oracle.evaluate(xpath));
    return [xpath, { totalCount: nodes.length, nodes: nodes.slice(-20).map((node) => ({ text: node.content })) }];
  });
  for (const oracle of oracles) oracle.dispose();
  return { xml, answers };
}

onEachStore('XPath', (newStore) => {
  // A cache far smaller than the data, so that blocks are evicted in the middle of queries.
  const server = useServer(newStore, { cacheBytes: 4 << 20 });

  it('agrees with libxml2 over a collection that is replaced, deleted from and merged', async () => {
    const random = seeded(5);
    const generator = new RandomXPath(random);
    const oracles = new Map();
    for (let round = 0; round < 30; round++) {
      const documents = Object.fromEntries(
        random.times(1, 4, () => [`${random.below(20)}.xml`, randomDocument(random, 15)]),
      );
      await server.put('generated', documents);
      for (const [uri, xml] of Object.entries(documents)) oracles.set(uri, new Oracle(xml));
      const deleted = `${random.below(20)}.xml`;
      expect(await server.delete('generated', deleted)).toBe(oracles.delete(deleted));

      const uris = [...oracles.keys()].sort();
      for (let count = 0; count < 12 && uris.length > 0; count++) {
        const path = avoidingDepartures(`//${generator.steps(2, 3)}`);
        const scalar = avoidingDepartures(`boolean(${generator.boolean(2, true)})`);
        if (isTooSlowForLibxml2(path + scalar, false)) continue;
        const strategy = random.pick(['AUTO', 'LEVEL', 'STACK']);
        const { nodes } = await server.select(
          'generated',
          path,
          'nodes { text document { uri } }',
          `${BINDINGS}, first: 10000, strategy: ${strategy}`,
        );
        const expected = uris.flatMap((uri) =>
          oracles
            .get(uri)
            .stringsOf(path, NAMESPACES)
            .map((text) => ({ text, document: { uri } })),
        );
        expect(nodes, path).toEqual(expected);
        const uri = random.pick(uris);
        expect(await server.string('generated', scalar, `${BINDINGS}, uri: "${uri}"`), scalar).toBe(
          `${oracles.get(uri).evaluate(scalar, NAMESPACES)}`,
        );
      }
    }
  });

  it("answers the join paper's queries on its restaurant document as libxml2 does", async () => {
    restaurants ??= askAboutRestaurants();
    const { xml, answers } = restaurants;
    await server.put('restaurants', { r: xml });
    await server.restart();
    const { levels } = (await server.data('{ collection(name: "restaurants") { levels { name levels count } } }'))
      .collection;
    expect(Object.fromEntries(levels.map(({ name, count }) => [name, count]))).toEqual(COUNTS);
    expect(levels.map((row) => `${row.name} ${row.levels}`)).toEqual([
      'cook 2,4',
      'db 0',
      'food 2,3',
      'foods 2',
      'material 4',
      'name 1,2,3,4,5',
      'restaurant 1',
    ]);

    for (const [xpath, expected] of answers) {
      for (const strategy of ['AUTO', 'LEVEL', 'STACK']) {
        expect(
          await server.select('restaurants', xpath, 'totalCount nodes { text }', `last: 20, strategy: ${strategy}`),
          xpath,
        ).toEqual(expected);
      }
    }
  });

  it('gives each type of value in its own field', async () => {
    await server.put('values', { v: '<r><n>007</n><n>2</n></r>' });
    const evaluate = async (xpath) =>
      (
        await server.data(
          `{ evaluate(collection: "values", xpath: "${xpath}", variables: { limit: 5 }) { string number boolean nodes(last: 1) { nodes { text } } } }`,
        )
      ).evaluate;
    const none = { number: null, boolean: null, nodes: null };
    expect(await evaluate('sum(//n)')).toEqual({ ...none, string: '9', number: 9 });
    expect(await evaluate('1 div 0')).toEqual({ ...none, string: 'Infinity' });
    expect(await evaluate('//n > $limit')).toEqual({ ...none, string: 'true', boolean: true });
    expect(await evaluate('//n')).toEqual({ ...none, string: '007', nodes: { nodes: [{ text: '2' }] } });
    expect(await server.failure('{ select(collection: "values", xpath: "count(//n)") { totalCount } }')).toMatchObject({
      code: 'INVALID_XPATH',
      column: 1,
    });
  });

  it('infers a prefix that the documents in scope bind to one namespace', async () => {
    await server.put('prefixes', {
      a: '<p:r xmlns:p="urn:one">1</p:r>',
      b: '<p:r xmlns:p="urn:two">2</p:r>',
      c: '<r/>',
      d: '<r/>',
    });
    const { code, message } = await server.failure('{ select(collection: "prefixes", xpath: "/p:r") { totalCount } }');
    expect([code, message]).toEqual(['INVALID_XPATH', expect.stringContaining('urn:one, urn:two')]);
    expect(await server.texts('prefixes', '/p:r', 'uri: "b"')).toEqual(['2']);
    expect((await server.select('prefixes', '/*[text()]', 'nodes { value(xpath: "self::p:r") }')).nodes).toEqual([
      { value: '1' },
      { value: '2' },
    ]);
    await server.delete('prefixes', 'b');
    expect(await server.texts('prefixes', '/p:r')).toEqual(['1']);
  });

  it.each([
    ['//entry/title', 'entry is in the namespace urn:atom. title is in the namespace urn:atom. Try: //*:entry/*:title'],
    ['//creator', 'creator is in the namespace urn:dc. Try: //dc:creator'],
    [
      '//play/act',
      'the documents have PLAY, not play. Names are case-sensitive, and the documents have ACT, not act. Try: //PLAY/ACT',
    ],
    ['/PLAY/SCENE', 'SCENE occurs at another depth. Try: /PLAY//SCENE'],
    ['SCENE', 'Try: //SCENE'],
    ['//ACT[scene/@n = 1]', 'Try: //ACT[SCENE/@n = 1]'],
    ['//SCENE[n = 1]', 'n is an attribute. Try: //SCENE[@n = 1]'],
  ])('explains why %s is empty', async (xpath, hint) => {
    await server.put('hints', {
      feed: '<feed xmlns="urn:atom" xmlns:dc="urn:dc"><entry><title/><dc:creator/></entry></feed>',
      play: '<PLAY><ACT><SCENE n="1"/></ACT></PLAY>',
    });
    expect(await server.select('hints', xpath, 'totalCount hints')).toEqual({
      totalCount: 0,
      hints: [expect.stringContaining(hint)],
    });
    expect(await server.select('hints', hint.split('Try: ')[1], 'totalCount hints')).toEqual({
      totalCount: 1,
      hints: [],
    });
  });

  it('gives no hint where no repair matches', async () => {
    expect((await server.select('hints', '//SCENE[@n = 2]', 'hints')).hints).toEqual([]);
  });
});

onEachStore('a query that runs on', (newStore) => {
  const query = '{ select(xpath: "//n[count(preceding::n[. = position()]) = 1]") { totalCount } }';
  const load = (server) => server.put('default', { a: `<r>${'<n>0</n>'.repeat(200_000)}</r>` });

  describe('past its time limit', () => {
    const server = useServer(newStore, { queryTimeoutMs: 2000 });
    it('gets TIMEOUT and frees the only worker', async () => {
      await load(server);
      expect((await server.failure(query)).code).toBe('TIMEOUT');
      await vi.waitFor(async () => expect(await server.string('default', 'count(//n)')).toBe('200000'), 20_000);
    });
  });

  describe('after its client has gone', () => {
    const server = useServer(newStore, { queryTimeoutMs: 600_000 });
    it('frees the only worker', async () => {
      await load(server);
      const { pool } = server.database.engine;
      const before = pool.taskCount;
      const leaving = new AbortController();
      const request = server.request(query, {}, { signal: leaving.signal }).catch((error) => error.name);
      await vi.waitFor(() => expect(pool.taskCount).toBeGreaterThan(before), 20_000);
      leaving.abort();
      expect(await request).toBe('AbortError');
      expect(await server.string('default', 'count(//n)')).toBe('200000');
    });
  });
});
