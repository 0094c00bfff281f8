import { beforeAll, expect, it } from 'vitest';
import { send } from '../../../support/http.ts';
import { onEachStore, useServer } from '../../../support/server.ts';

const PUT = `mutation ($name: String!, $namespaces: [NamespaceInput!]) {
  putCollection(name: $name, namespaces: $namespaces) { namespaces { prefix uri } }
}`;
const listOf = (bindings) => Object.entries(bindings).map(([prefix, uri]) => ({ prefix, uri }));
/** The document gives `x` another meaning than the collection does, and does not use the prefix `m` at all. */
const FEED =
  '<feed xmlns="urn:feed" xmlns:x="urn:own"><entry id="1"><by xmlns="urn:meta">Al</by><x:n/><plain xmlns="" a="1"/></entry></feed>';
const DECLARED = listOf({ '': 'urn:feed', m: 'urn:meta', x: 'urn:declared' });

onEachStore("a collection's namespaces", (newStore) => {
  const server = useServer(newStore);
  const declare = async (name, namespaces) => (await server.data(PUT, { name, namespaces })).putCollection.namespaces;

  beforeAll(async () => {
    await server.put('default', { feed: FEED });
    await server.put('default', { feed: FEED });
    await declare('default', DECLARED);
  });

  it('stay until they are replaced, and go with the collection', async () => {
    const namespaces = listOf({ a: 'urn:a' });
    expect(await declare('c', namespaces)).toEqual(namespaces);
    await server.put('c', { a: '<a/>' });
    for (const omitted of [undefined, null]) expect(await declare('c', omitted)).toEqual(namespaces);
    expect(await declare('c', [])).toEqual([]);
    await declare('c', namespaces);
    await server.data('mutation { deleteCollection(name: "c") }');
    expect(await declare('c')).toEqual([]);
  });

  it.each([
    [listOf({ 'a:b': 'urn:a' })],
    [listOf({ xml: 'urn:a' })],
    [listOf({ a: '' })],
    [listOf({ a: 'urn:\0' })],
    [listOf({ a: 'u'.repeat(40_000) })],
    [[...listOf({ a: 'urn:a' }), ...listOf({ a: 'urn:b' })]],
  ])('are refused if no document could declare them: %#', async (namespaces) => {
    expect(await server.failure(PUT, { name: 'refused', namespaces })).toMatchObject({ code: 'BAD_USER_INPUT' });
    expect(await server.data('{ collection(name: "refused") { name } }')).toEqual({ collection: null });
  });

  it('are bound in every field that takes an expression', async () => {
    const { root } = (await server.data('{ document(uri: "feed", version: 1) { root { id } } }')).document;
    const value = 'value(xpath: "entry/m:by")';
    const found = await server.data(`{
      select(xpath: "/feed") { hints nodes { ${value} select(xpath: "entry/m:by") { hints nodes { text } } } }
      evaluate(xpath: "//entry/m:by") { string hints }
      rows(xpath: "//entry", columns: [{ name: "by", xpath: "m:by" }]) { nodes hints }
      search(text: "al", within: "//entry/m:by") { totalCount }
      compose(composition: { root: "m:all", parts: [{ xpath: "//entry/m:by/text()" }] }) { xml }
      template: compose(composition: { template: "<a>{string(//entry/m:by)}</a>" }) { xml }
      allowed(uri: "feed", target: { xpath: "//entry/m:by" }) { text }
      document(uri: "feed") { root { ${value} } }
      earlier: document(uri: "feed", version: 1) { root { ${value} } }
      node(id: "${root.id}") { ${value} }
      xquery(query: "/feed[entry/m:by]") { items { nodes { node { ${value} } } } }
    }`);
    const node = { value: 'Al' };
    expect(found).toEqual({
      select: { hints: [], nodes: [{ ...node, select: { hints: [], nodes: [{ text: 'Al' }] } }] },
      evaluate: { string: 'Al', hints: [] },
      rows: { nodes: [{ by: 'Al' }], hints: [] },
      search: { totalCount: 1 },
      compose: { xml: '<m:all xmlns:m="urn:meta">Al</m:all>' },
      template: { xml: '<a>Al</a>' },
      allowed: { text: true },
      document: { root: node },
      earlier: { root: node },
      node,
      xquery: { items: { nodes: [{ node }] } },
    });
  });

  it('are bound in views, downloads and edits', async () => {
    const { putView } = await server.data(`mutation { putView(name: "v", fields: [{ name: "by" }],
      mappings: [{ xpath: "//entry", columns: [{ name: "by", xpath: "m:by" }] }]) { rows { nodes { values } } } }`);
    expect(putView.rows.nodes).toEqual([{ values: { by: 'Al' } }]);
    const download = await send(server, 'GET', '/collections/default/rows.jsonl?xpath=//entry&column=by=m:by');
    expect(download.text).toBe('{"by":"Al"}\n');

    await server.put('edited', { feed: FEED });
    await declare('edited', DECLARED);
    for (const dryRun of [true, false]) {
      const { editDocument } = await server.data(`mutation { editDocument(collection: "edited", uri: "feed",
        dryRun: ${dryRun}, edits: [{ setValue: { target: { xpath: "//entry/m:by" }, value: "Bo" } }]) { violations { message } } }`);
      expect(editDocument.violations).toEqual([]);
    }
    expect(await server.string('edited', '//m:by')).toBe('Bo');
  });

  it("give way to the request's and the query's own, prefix by prefix", async () => {
    const namespaces = 'namespaces: [{ prefix: "x", uri: "urn:own" }, { prefix: "", uri: "" }]';
    const expression = 'count(//x:n | //plain | //m:by)';
    expect(
      await server.data(`{
        declared: evaluate(xpath: "${expression}") { string }
        evaluate(xpath: "${expression}", ${namespaces}) { string }
        xquery(query: "${expression}", ${namespaces}) { serialized }
        prolog: xquery(query: "declare namespace x = 'urn:own'; ${expression}") { serialized }
      }`),
    ).toEqual({
      declared: { string: '1' },
      evaluate: { string: '3' },
      xquery: { serialized: '3' },
      prolog: { serialized: '2' },
    });
  });

  it('take effect at once in a query that has run before', async () => {
    for (const uri of ['urn:1', 'urn:2']) {
      await declare('changing', listOf({ p: uri }));
      const { xquery } = await server.data(
        '{ xquery(collection: "changing", query: "namespace-uri(<p:a/>)") { serialized } }',
      );
      expect(xquery.serialized).toBe(uri);
    }
  });

  it('leave every path that the API gives selecting its nodes', async () => {
    const { nodes } = await server.select('default', '//* | //@*', 'nodes { id path }');
    expect(nodes).toHaveLength(7);
    for (const { id, path } of nodes)
      expect(await server.select('default', path, 'nodes { id }')).toEqual({ nodes: [{ id }] });
    for (const { path, count } of (await server.data('{ collection { paths { path count } } }')).collection.paths)
      expect(await server.select('default', path, 'totalCount')).toEqual({ totalCount: count });
  });
});
