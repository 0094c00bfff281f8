// Sends forged ids and cursors, and random edits, to a real server. None may cause an internal error.

import { beforeAll, describe, expect, it } from 'vitest';
import { codesOf, connect } from '../../support/http.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { BIND, PUT_SCHEMA } from '../../support/stored-schemas.ts';
import { fuzzWith, mutate, ODD_VALUES, TEST_TIMEOUT_MS } from './fuzzer.ts';
import * as samples from './samples.ts';

const server = useServer(anyStore, { logLevel: 'silent' });

const EDIT = `mutation ($collection: String!, $uri: String!, $edits: [Edit!]!, $dryRun: Boolean! = false, $dangling: DanglingReference! = REJECT) {
  editDocument(collection: $collection, uri: $uri, edits: $edits, dryRun: $dryRun, onDanglingReference: $dangling,
    namespaces: [{ prefix: "p", uri: "urn:p" }]) { applied document { xml } }
}`;
const ALLOWED = `query ($collection: String!, $uri: String!, $target: Target!, $position: Position!) {
  allowed(collection: $collection, uri: $uri, target: $target, position: $position) { elements { name } attributes { name } text }
}`;

/** Throws at an error that no input may cause. The requests are small, so that includes a timeout. */
function outcomeOf(reply) {
  const [code = 'answer'] = codesOf(reply);
  const fault = reply.errors?.find(({ extensions }) => /INTERNAL|UNAVAILABLE|TIMEOUT|GRAPHQL/.test(extensions.code));
  if (!fault) return code;
  const error = new Error(JSON.stringify(fault));
  // The fuzzer groups failures by their stack, so this one is made to name the field and the code.
  error.stack = `    at ${fault.path} ${fault.extensions.code}`;
  throw error;
}

describe('ids and cursors', { timeout: TEST_TIMEOUT_MS }, () => {
  const NODE =
    'id oetid kind name level path text xml type parent { id } nextSibling { id } attributes { id } value(xpath: "..")';
  const END = 'pageInfo { endCursor }';
  const PAGE = `totalCount nodes { ${NODE} } ${END}`;
  const FEED = 'subscription ($token: String) { changes(collection: "c", after: $token) { cursor } }';
  const CONNECTIONS = [
    `select(collection: "c", xpath: "//node() | //@* | //namespace::*", first: 3, after: $token) { ${PAGE} }`,
    `select(collection: "c", xpath: "//*", last: 2, before: $token) { ${PAGE} }`,
    `select(collection: "other", xpath: "//*", first: 1, after: $token) { ${PAGE} }`,
    `document(collection: "c", uri: "1") { root { children(first: 1, after: $token) { ${PAGE} } } }`,
    `document(collection: "c", uri: "0") { root { select(xpath: "following::A | namespace::*", first: 1, after: $token) { ${PAGE} hints } } }`,
    `collection(name: "c") { documents(first: 1, after: $token) { nodes { uri } ${END} } }`,
    `search(collection: "c", text: "x", within: "//*", first: 1, after: $token) { nodes { snippet { text } } ${END} }`,
    `rows(collection: "c", xpath: "//*", columns: [{ name: "n", xpath: "name()" }], first: 2, after: $token) { nodes ${END} }`,
    `view(name: "v") { rows(first: 1, after: $token) { nodes { values } ${END} } }`,
  ].map((field) => `query ($token: String) { ${field} }`);
  const BY_ID = [
    `query ($token: ID!) { node(id: $token) { ${NODE} } }`,
    'query ($token: ID!) { allowed(collection: "c", uri: "1", target: { id: $token }) { text } }',
    'mutation ($token: ID!) { editDocument(collection: "c", uri: "1", edits: [{ delete: { id: $token } }], dryRun: true) { applied } }',
  ];
  /** Pairs of a query and a token that is valid for it. A token is an id or a cursor. */
  const genuine = [];
  const owners = new Set();

  const decode = (token) => JSON.parse(Buffer.from(token, 'base64url').toString());
  const encode = (fields) => Buffer.from(JSON.stringify(fields)).toString('base64url');

  async function gather() {
    for (const query of CONNECTIONS)
      genuine.push([query, /"endCursor":"([^"]+)"/.exec(JSON.stringify(await server.data(query)))[1]]);
    const { nodes } = await server.select('c', '/ | /* | /*/@* | /*/namespace::p', 'nodes { id }', 'uri: "1"');
    for (const [index, { id }] of nodes.entries()) genuine.push([BY_ID[index % BY_ID.length], id]);
  }

  beforeAll(async () => {
    const xml = samples.DOCUMENTS[2];
    await server.put('c', { 0: xml, 1: xml, 2: xml });
    await server.put('other', { 0: xml });
    await server.data(PUT_SCHEMA, { name: 's', files: [{ uri: 's.dtd', xml: '<!ELEMENT a ANY>' }] });
    await server.data(`mutation { putView(name: "v", fields: [{ name: "n" }],
      mappings: [{ collection: "c", xpath: "//*", columns: [{ name: "n", xpath: "name()" }] }]) { name } }`);
    await gather();
    const edits = [{ insert: { target: { xpath: '/*' }, position: 'FIRST', xml: '<new>x</new>' } }];
    await server.data(EDIT, { collection: 'c', uri: '1', edits });
    await gather();
    await server.delete('c', '2');
    await server.data('mutation { deleteCollection(name: "other") }');
    await server.put('other', { 0: xml });
    await gather();
    const { store } = server.database.engine;
    for (const { collection } of await store.listHeads())
      for (const owner of await store.listOwners(collection)) owners.add(owner);
  });

  /** Damages a token. Most stay well-formed, with one field that is wrong or is taken from another token. */
  function forge(random, token) {
    if (random.chance(0.1)) return mutate(random, token, ['.', '=', 'W10', 'bnVsbA']);
    const parts = token.split('.');
    const fields = decode(parts.at(-1));
    const at = random.below(fields.length + Number(random.chance(0.1)));
    const numbers = [-1, 0, 0.5, 1e-300, 2 ** 31, 2 ** 32 + 1, 2 ** 53 - 1, 1e308, random.below(60), random.below(60)];
    const alike = typeof fields[at] === 'string' ? [...owners] : [...numbers, fields[at] + 0.5, fields[at] + 2 ** -20];
    const others = decode(random.pick(genuine)[1].split('.').at(-1));
    fields[at] = random.pick(
      random.pick([alike, alike, alike, others, [...ODD_VALUES, null, [], {}, 'x'.repeat(3000)]]),
    );
    return [...parts.slice(0, -1), encode(fields)].join('.');
  }

  it('get an answer or a coded error in queries', () => {
    const generate = (random) => {
      const [query, token] = random.pick(genuine);
      return { query, token: random.chance(0.2) ? random.pick(genuine)[1] : forge(random, token) };
    };
    return fuzzWith(500, generate, async ({ query, token }) => outcomeOf(await server.request(query, { token })));
  });

  it('get an answer or a coded error in the change feed', async () => {
    const client = await connect(server);
    const generate = (random) =>
      random.chance(0.1) ? random.pick(genuine)[1] : forge(random, encode(['c', 'c', 1 + random.below(3), 0]));
    await fuzzWith(80, generate, async (token) => {
      const first = client.run(FEED, { token });
      // A cursor at the end of the feed is answered by the next change.
      for (let changes = 0; changes < 20; changes++) {
        const change = server.put('c', { 3: '<a/>' }).then(() => undefined);
        const reply = await Promise.race([first, change]);
        await change;
        if (reply) return outcomeOf(reply);
      }
      throw new Error('no answer');
    });
    client.socket.close();
  });
});

describe('edits', { timeout: TEST_TIMEOUT_MS }, () => {
  const SUBJECTS = [
    ...samples.DOCUMENTS.map((xml) => ({ collection: 'free', xml })),
    { collection: 'dtd', xml: samples.DTD_INSTANCE },
    { collection: 'xsd', xml: samples.XSD_INSTANCE },
  ];
  const FRAGMENTS = [
    '<c/>',
    '<b id="n">&e;</b>',
    '&m;',
    'text',
    ' ',
    '<!--c--><?p d?>',
    '<link>B2</link>',
    '<p:e xmlns:p="urn:q"/>',
    '<![CDATA[]]>',
    ']]',
    '>',
    '</xylem-fragment><xylem-fragment>',
  ];
  const NAMES = [
    'c',
    'b',
    'id',
    'kind',
    'code',
    'p:e',
    'q:e',
    'xsi:type',
    'xsi:nil',
    'xmlns',
    'xmlns:p',
    'xml:id',
    'special',
  ];
  const VALUES = ['i', 'A1', 'Special', 'true', 'urn:p', '', '--', '?>', ']]>', '<&"\'\r\n'];
  const POSITIONS = ['BEFORE', 'AFTER', 'FIRST', 'LAST'];

  beforeAll(async () => {
    for (const [name, files] of Object.entries({ dtd: samples.DTD_FILES, xsd: samples.XSD_FILES })) {
      await server.data(PUT_SCHEMA, { name, files: Object.entries(files).map(([uri, xml]) => ({ uri, xml })) });
      await server.data(BIND, { name, schema: name });
    }
  });

  function generate(random) {
    const oneOf = (texts, vocabulary = samples.MARKUP) =>
      random.chance(0.8) ? random.pick(texts) : mutate(random, random.pick(texts), vocabulary);
    const target = () => {
      if (random.chance(0.1)) return { oetid: oneOf(['1', '11', '112', '1.1.2'], ['0', '.', '9']) };
      const nth = (xpath) => `(${xpath})[${random.below(60)} mod last() + 1]`;
      const xpaths = [
        nth('//*'),
        nth('//*'),
        nth('//node()'),
        nth('//@*'),
        nth('/ | /node() | //text() | /*/namespace::*'),
      ];
      return {
        xpath: random.chance(0.9) ? random.pick(xpaths) : oneOf(['//@*', '/*//node()', ...xpaths], samples.XPATH),
      };
    };
    const position = () => random.pick(POSITIONS);
    const edit = () =>
      random.pick([
        () => ({ insert: { target: target(), position: position(), xml: oneOf(FRAGMENTS) } }),
        () => ({ delete: target() }),
        () => ({ replace: { target: target(), xml: oneOf(FRAGMENTS) } }),
        () => ({ setValue: { target: target(), value: oneOf(VALUES) } }),
        () => ({ setAttribute: { target: target(), name: oneOf(NAMES), value: oneOf(VALUES) } }),
        () => ({ rename: { target: target(), name: oneOf(NAMES) } }),
        () => ({ move: { target: target(), to: target(), position: position() } }),
      ])();
    const request = () => ({
      edits: random.times(1, 2, edit),
      dryRun: random.chance(0.1),
      dangling: random.pick(['REJECT', 'CASCADE']),
    });
    return {
      subject: random.below(SUBJECTS.length),
      requests: random.times(3, 3, request),
      place: { target: target(), position: position() },
    };
  }

  it('are refused with a code, or leave a document that could be uploaded', () =>
    fuzzWith(80, generate, async ({ subject, requests, place }) => {
      const { collection, xml } = SUBJECTS[subject];
      const where = { collection, uri: 'edited' };
      await server.put(collection, { edited: xml });
      let outcome;
      let edited;
      for (const request of requests) {
        const reply = await server.request(EDIT, { ...where, ...request });
        outcome = outcomeOf(reply);
        edited = reply.data?.editDocument.document.xml ?? edited;
      }
      outcomeOf(await server.request(ALLOWED, { ...where, ...place }));
      if (!edited) return outcome;
      await server.put(collection, { again: edited });
      const nodesOf = (uri) => server.select(collection, '//node() | //@*', 'nodes { path text }', `uri: "${uri}"`);
      expect(await nodesOf('edited')).toEqual(await nodesOf('again'));
      return outcome;
    }));
});
