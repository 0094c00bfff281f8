import { expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';

onEachStore('search', (newStore) => {
  const server = useServer(newStore);
  const search = async (args) =>
    (
      await server.data(
        `{ search(${args}) { totalCount nodes { score node { text document { uri } } snippet { text matched } } pageInfo { hasNextPage endCursor } } }`,
      )
    ).search;
  const textsOf = ({ nodes }) => nodes.map((hit) => hit.node.text);

  it('ranks alike however the documents are spread over segments, and is never stale', async () => {
    const documents = {
      a: '<p>tea and cake and jam</p>',
      b: '<p>tea tea</p>',
      c: '<p>coffee</p>',
      d: '<p>tea cup</p>',
    };
    await server.put('together', documents);
    await server.put('apart', { a: '<p>tea that will be replaced</p>', gone: '<p>tea</p>', c: documents.c });
    for (const uri of 'dba') await server.put('apart', { [uri]: documents[uri] });
    await server.delete('apart', 'gone');
    const together = await search('collection: "together", text: "tea"');
    expect(textsOf(together)).toEqual(['tea tea', 'tea cup', 'tea and cake and jam']);
    expect(together.nodes[1].snippet).toEqual([
      { text: 'tea', matched: true },
      { text: ' cup', matched: false },
    ]);
    expect((await search('collection: "apart", text: "tea"')).nodes).toEqual(together.nodes);
  });

  it('joins words with structure and attributes', async () => {
    await server.put('units', {
      a: '<r><s lang="en">green tea</s><s lang="de">tea</s></r>',
      b: '<r><s lang="en">tea leaf here</s><t>tea</t></r>',
    });
    expect(textsOf(await search(`collection: "units", text: "tea", within: "//s[@lang='en']"`))).toEqual([
      'green tea',
      'tea leaf here',
    ]);
    expect(textsOf(await search('collection: "units", text: "tea -leaf", within: "/r/*", uri: "b"'))).toEqual(['tea']);
    expect(
      (await server.failure('{ search(collection: "units", text: "tea", within: "//s[") { totalCount } }')).code,
    ).toBe('INVALID_XPATH');
  });

  it('pages through ties on one snapshot', async () => {
    for (const uris of ['ad', 'be', 'c'])
      await server.put('ties', Object.fromEntries([...uris].map((uri) => [uri, '<p>tea</p>'])));
    const pages = [await search('collection: "ties", text: "tea", first: 2')];
    await server.delete('ties', 'c');
    while (pages.at(-1).pageInfo.hasNextPage)
      pages.push(
        await search(`collection: "ties", text: "tea", first: 2, after: "${pages.at(-1).pageInfo.endCursor}"`),
      );
    expect(pages.map((page) => page.nodes.map((hit) => hit.node.document.uri).join(''))).toEqual(['ab', 'cd', 'e']);
  });

  it('indexes again when inlineElements changes, also what is written meanwhile', async () => {
    const water = '<p>H<sub>2</sub>O</p>';
    const configure = (names) =>
      server.data(
        'mutation ($names: [String!]) { putCollection(name: "inline", inlineElements: $names) { inlineElements } }',
        { names },
      );
    const count = async () => (await search('collection: "inline", text: "h2o"')).totalCount;
    await server.put('inline', { first: water });
    expect(await count()).toBe(0);
    await Promise.all([configure(['sub']), ...[1, 2, 3, 4].map((uri) => server.put('inline', { [uri]: water }))]);
    expect(await count()).toBe(5);
    expect(await configure(undefined)).toEqual({ putCollection: { inlineElements: ['sub'] } });
    await configure([]);
    expect(await count()).toBe(0);
    expect(await server.document('inline', 'first', 'version xml')).toEqual({ version: 1, xml: water });
  });
});
