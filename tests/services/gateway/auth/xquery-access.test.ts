import { beforeAll, expect, it, vi } from 'vitest';
import { ask, codesOf, createKey } from '../../../support/http.ts';
import { onEachStore, useServer } from '../../../support/server.ts';

const PUT_MODULE = 'mutation ($source: String!) { putModule(source: $source) { namespace } }';
const MODULE = 'module namespace m = "urn:m"; declare function m:read($name) { string(collection($name)) };';

onEachStore('XQuery with a key for some collections', (newStore) => {
  const server = useServer(newStore);
  const keys = {};
  const reply = (key, query, args = '', fields = 'serialized') =>
    ask(server, key, `query ($query: String!) { xquery(query: $query ${args}) { ${fields} } }`, { query });
  /** The result, or else the error's code. */
  const outcome = async (query, args, key = keys.mine) => {
    const { data, errors } = await reply(key, query, args);
    return data?.xquery.serialized ?? errors[0].extensions.errorCode ?? errors[0].extensions.code;
  };

  beforeAll(async () => {
    for (const name of ['mine', 'secret', 'default', 'secret/part']) await server.put(name, { a: `<a>${name}</a>` });
    await server.data(PUT_MODULE, { source: MODULE });
    keys.all = await createKey(server, 'write');
    keys.mine = await createKey(server, 'admin', ['mine', 'later', 'secret/part']);
    await vi.waitFor(async () => expect((await ask(server, null, '{ __typename }')).status).toBe(401), 5000);
  });

  it('reads its own collections', async () => {
    const query = 'string(collection("mine")), string(doc("secret/part/a")), doc-available("later/a")';
    expect(await outcome(query)).toBe('mine secret/part false');
    expect(await outcome('string(/a)', 'collection: "mine"')).toBe('mine');
    expect(await outcome('doc("https://example.org/a")')).toBe('FODC0002');
  });

  it.each([
    'collection("NAME")',
    'uri-collection("NAME")',
    'doc("NAME/a")',
    'doc-available("NAME/a")',
    'doc(encode-for-uri("NAME") || "/a")',
    'declare base-uri "NAME/"; doc("a")',
    'resolve-uri("a", "NAME/b")',
    'try { collection("NAME") } catch * { "caught" }',
    'function-lookup(xs:QName("fn:collection"), 1)(codepoints-to-string(string-to-codepoints("NAME")))',
    'import module namespace m = "urn:m"; m:read("NAME")',
  ])('is refused %s, whether or not the collection exists', async (template) => {
    const messages = [];
    for (const name of ['secret', 'absent']) {
      const query = template.replace('NAME', name);
      // The server now expects this text to read that collection.
      await reply(keys.all, query);
      const { errors } = await reply(keys.mine, query);
      expect(codesOf({ errors })).toEqual(['FORBIDDEN']);
      messages.push(errors[0].message.replace(name, 'NAME'));
    }
    expect(messages[0]).toBe(messages[1]);
  });

  it('is refused after a query that was given every collection', async () => {
    const query = '(1 to 50)[doc-available("c" || . || "/a")], string(collection("secret"))';
    expect(await outcome(query, '', keys.all)).toBe('secret');
    expect(await outcome(query)).toBe('FORBIDDEN');
  });

  it('is refused the default collection only if the query reads it', async () => {
    expect(await outcome('1')).toBe('1');
    for (const query of ['//a', '.', 'collection()']) expect(await outcome(query)).toBe('FORBIDDEN');
    for (const args of ['uri: "a"', 'collection: "secret"']) expect(await outcome('1', args)).toBe('FORBIDDEN');
  });

  it("gets nothing from another key's cursor", async () => {
    const query = 'collection("secret") ! (., .)';
    const { data } = await reply(keys.all, query, '', 'items(first: 1) { pageInfo { endCursor } }');
    const cursor = data.xquery.items.pageInfo.endCursor;
    const renamed = Buffer.from(
      `${Buffer.from(cursor, 'base64url')}`.replace('secret', 'mine').replace('default', 'later'),
    );
    const pageAfter = (after) =>
      reply(keys.mine, 'collection("mine")', '', `items(after: "${after}") { nodes { json } }`);
    expect(codesOf(await pageAfter(cursor))).toEqual(['FORBIDDEN']);
    expect(codesOf(await pageAfter(renamed.toString('base64url')))).toEqual(['BAD_USER_INPUT']);
  });

  it('may read modules, which only an admin of all collections may change', async () => {
    expect((await ask(server, keys.mine, '{ modules { source } }')).data.modules).toEqual([{ source: MODULE }]);
    for (const key of [keys.mine, keys.all]) {
      expect(codesOf(await ask(server, key, PUT_MODULE, { source: MODULE }))).toEqual(['FORBIDDEN']);
      expect(codesOf(await ask(server, key, 'mutation { deleteModule(namespace: "urn:m") }'))).toEqual(['FORBIDDEN']);
    }
  });
});
