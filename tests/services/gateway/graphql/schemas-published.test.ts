import { expect, it } from 'vitest';
import inputs from '../../../fixtures/failing-inputs.json';
import { onEachStore, useServer } from '../../../support/server.ts';
import { BIND, PUT_DOCUMENT, PUT_SCHEMA } from '../../../support/stored-schemas.ts';

const schemas = inputs.filter(({ files }) => files);
/** By input. A catalog bends no rule, so it has none. */
const WARNINGS = {
  'duplicate import copy': ['vendor/b.xsd repeats definitions of common/b.xsd'],
  'vc minversion label': ['is read as 1.0'],
  'vc conditional': ['xs:assert is left out'],
  catalog: [],
  'upa wildcard': ['the declaration wins'],
};

onEachStore('schemas as they are published', (newStore) => {
  const server = useServer(newStore);

  it.each(schemas.filter(({ error }) => error))('refuses $name', async ({ files, error }) => {
    const failure = await server.failure(PUT_SCHEMA, { name: 'refused', files });
    expect(failure).toMatchObject({ code: error, uri: 'm.xsd', line: 1 });
    expect(await server.data('{ schema(name: "refused") { name } }')).toEqual({ schema: null });
  });

  it.each(schemas.filter(({ valid }) => valid))('enforces $name', async ({ name: title, files, valid, invalid }) => {
    const name = title.replaceAll(' ', '-');
    await server.data(PUT_SCHEMA, { name, files });
    await server.data(BIND, { name, schema: name });
    await server.data(PUT_DOCUMENT, { collection: name, uri: 'a', xml: valid });
    const refusal = await server.failure(PUT_DOCUMENT, { collection: name, uri: 'a', xml: invalid });
    expect(refusal.code).toBe('INVALID_DOCUMENT');
    const edit = `mutation ($name: String!, $xml: String!) {
      editDocument(collection: $name, uri: "a", edits: [{ replace: { target: { xpath: "/*" }, xml: $xml } }]) { document { version } } }`;
    expect((await server.failure(edit, { name, xml: invalid })).code).toBe('INVALID_EDIT');
  });

  it('keeps the warnings with the revision, across a restart', async () => {
    await server.restart();
    const expected = Object.entries(WARNINGS).map(([title, parts]) => ({
      name: title.replaceAll(' ', '-'),
      warnings: parts.map((part) => expect.stringContaining(part)),
    }));
    expect((await server.data('{ schemas { name warnings } }')).schemas).toEqual(expect.arrayContaining(expected));

    const [{ uri, xml }] = schemas.find(({ name }) => name === 'vc minversion label').files;
    const put =
      'mutation ($files: [SourceInput!]!) { putSchema(name: "vc-minversion-label", files: $files) { warnings } }';
    const files = [{ uri, xml: xml.replace('"1.1"', '"1.0"') }];
    expect(await server.data(put, { files })).toEqual({ putSchema: { warnings: [] } });
  });
});
