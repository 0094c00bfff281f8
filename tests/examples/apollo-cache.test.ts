// A real Apollo Client, with its default cache and with the example's.

import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { describe, expect, it } from 'vitest';
import { createCache } from '../../examples/apollo-client/cache.js';
import { onEachStore, useServer } from '../support/server.ts';

const DOCUMENT = gql`
  query ($uri: String!, $version: Int) { document(uri: $uri, version: $version) { id version root { id currentId text } } }
`;
const EDIT = gql`
  mutation ($uri: String!, $value: String!) {
    editDocument(uri: $uri, edits: [{ setValue: { target: { xpath: "/a" }, value: $value } }]) {
      document { id version root { id currentId text } }
    }
  }
`;
const page = (directive) => gql`
  query ($uri: String, $variables: JSON, $namespaces: [NamespaceInput!], $first: Int, $after: String) {
    select(collection: "lists", xpath: "//p:i[@k = $k]", uri: $uri, variables: $variables, namespaces: $namespaces, first: $first, after: $after) ${directive} {
      edges { cursor node { id text } }
      pageInfo { endCursor hasNextPage }
    }
  }
`;

onEachStore("Apollo's cache", (newStore) => {
  const server = useServer(newStore);
  const clientWith = (cache) => new ApolloClient({ cache, link: new HttpLink({ uri: `${server.url}/graphql` }) });

  describe.each([
    ['by default', () => new InMemoryCache()],
    ['as in the example', createCache],
  ])('%s', (uri, newCache) => {
    it('keeps the versions of a document apart', async () => {
      const client = clientWith(newCache());
      const read = async (version) =>
        (await client.query({ query: DOCUMENT, variables: { uri, version } })).data.document;
      const edit = (value) => client.mutate({ mutation: EDIT, variables: { uri, value } });
      await server.put('default', { [uri]: '<a>one</a>' });
      await edit('two');
      for (const version of [undefined, 1, 2]) await read(version);
      await edit('three');
      const cached = [await read(), await read(1), await read(2)];
      expect(cached.map(({ version, root }) => `${version} ${root.text}`)).toEqual(['3 three', '1 one', '2 two']);

      const [current, first] = cached.map(({ root }) => root);
      expect(first.currentId).toBe(current.id);
      const refetch = 'query ($id: ID!) { node(id: $id) { id text } }';
      for (const { id, text } of [current, first])
        expect((await server.data(refetch, { id })).node).toEqual({ id, text });
    });
  });

  it("never answers a query with another's page, and joins pages only where asked", async () => {
    const list = (name) =>
      `<l>${['a', 'b'].flatMap((space) => [1, 2].flatMap((k) => [1, 2].map((n) => `<i xmlns="urn:${space}" k="${k}">${name}${space}${k}${n}</i>`))).join('')}</l>`;
    await server.put('lists', { x: list('x'), y: list('y') });
    const client = clientWith(createCache());
    const scope = (uri, space, k) => ({
      uri,
      namespaces: [{ prefix: 'p', uri: `urn:${space}` }],
      variables: { k },
      first: 1,
    });
    const ask = async (query, variables, fetchPolicy) =>
      (await client.query({ query, variables, fetchPolicy })).data.select;
    const texts = ({ edges }) => edges.map(({ node }) => node.text);

    for (const [query, afterSecondPage] of [
      [page('@connection(key: "list")'), ['xa11', 'xa12']],
      [page(''), ['xa11']],
    ]) {
      const scopes = [scope('x', 'a', 1), scope('y', 'a', 1), scope('x', 'b', 1), scope('x', 'a', 2)];
      const pages = [];
      for (const variables of scopes) pages.push(await ask(query, variables));
      expect(pages.map(texts)).toEqual([['xa11'], ['ya11'], ['xb11'], ['xa21']]);
      await ask(query, { ...scopes[0], after: pages[0].pageInfo.endCursor }, 'network-only');
      expect(texts(await ask(query, scopes[0], 'cache-only'))).toEqual(afterSecondPage);
    }
  });
});
