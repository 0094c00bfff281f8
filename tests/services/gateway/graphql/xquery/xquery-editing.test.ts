import { expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../../support/server.ts';

const CHECK_QUERY = 'query ($query: String!, $variables: JSON) { checkXQuery(query: $query, variables: $variables) }';
const CHECK_MODULE = 'query ($source: String!) { checkModule(source: $source) { namespace } }';

onEachStore('what an XQuery editor asks', (newStore) => {
  const server = useServer(newStore);

  it("checks a query without running it, with its variables and the collection's namespaces", async () => {
    await server.data(
      'mutation { putCollection(name: "default", namespaces: [{ prefix: "a", uri: "urn:a" }]) { name } }',
    );
    const query = 'error(),\n//a:b[. = $wanted]';
    expect(await server.data(CHECK_QUERY, { query, variables: { wanted: 1 } })).toEqual({ checkXQuery: true });
    expect(await server.failure(CHECK_QUERY, { query })).toMatchObject({ errorCode: 'XPST0008', line: 2, column: 11 });
  });

  it('checks a module without storing it', async () => {
    const source = 'module namespace m = "urn:m"; declare function m:f() { 1 };';
    expect(await server.data(CHECK_MODULE, { source })).toEqual({ checkModule: { namespace: 'urn:m' } });
    expect(await server.data('{ modules { namespace } }')).toEqual({ modules: [] });
    const failure = await server.failure(CHECK_MODULE, { source: source.replace('1', 'm:g()') });
    expect(failure).toMatchObject({ errorCode: 'XPST0017', line: 1, column: 56 });
  });

  it('lists the built-in functions', async () => {
    const { builtInFunctions } = await server.data('{ builtInFunctions { name declaration } }');
    expect(builtInFunctions).toContainEqual({ name: 'math:pi', declaration: 'math:pi() as xs:double' });
    expect(builtInFunctions.map(({ name }) => name)).toEqual(expect.arrayContaining(['fn:count', 'xylem:search']));
  });
});
