import { expect, it } from 'vitest';
import cases from '../../../fixtures/cases.json';
import { onEachStore, useServer } from '../../../support/server.ts';

const PUT =
  'mutation ($name: String!, $source: SourceInput!) { putDocument(collection: $name, source: $source) { xml } }';

onEachStore('inputs that trip other XML tools', (newStore) => {
  const server = useServer(newStore);

  it.each(cases.filter((each) => !each.error))('reads $name', async ({ name, xml, base64, xpath, string }) => {
    const { putDocument } = await server.data(PUT, { name, source: { uri: 'case.xml', xml, base64 } });
    expect(await server.string(name, xpath)).toBe(string);
    if (xml) expect(putDocument.xml).toBe(xml);
  });

  it.each(cases.filter((each) => each.error))('refuses $name', async ({ name, xml, base64, error }) => {
    const failure = await server.failure(PUT, { name, source: { uri: 'case.xml', xml, base64 } });
    expect(failure).toMatchObject({ code: error, line: 1, column: expect.any(Number) });
    expect(await server.database.engine.store.readHead(name)).toBeUndefined();
    expect(await server.database.engine.store.listOwners(name)).toEqual([]);
  });
});
