// XQuery through the GraphQL API.

const requestFor = (fields) => `
  query ($query: String!, $collection: String! = "default", $uri: String, $namespaces: [NamespaceInput!], $variables: JSON) {
    xquery(query: $query, collection: $collection, uri: $uri, namespaces: $namespaces, variables: $variables) { ${fields} }
  }`;

/** `client` is a Client of server.ts, and `args` are the other arguments of the `xquery` field. */
export function xqueryClient(client) {
  const run = async (query, fields, args) => (await client.data(requestFor(fields), { query, ...args })).xquery;
  return {
    run,
    text: async (query, args) => (await run(query, 'serialized', args)).serialized,
    failure: (query, args, fields = 'serialized') => client.failure(requestFor(fields), { query, ...args }),
  };
}
