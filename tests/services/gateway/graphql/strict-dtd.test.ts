import { beforeAll, expect, it } from 'vitest';
import { send } from '../../../support/http.ts';
import { onEachStore, useServer } from '../../../support/server.ts';
import { oneFile, PUT_SCHEMA } from '../../../support/stored-schemas.ts';

const DTD = '<!ELEMENT memo (para*)><!ELEMENT para (#PCDATA)>';
const OWN_ROOT = '<!DOCTYPE z PUBLIC "x" "any" [<!ELEMENT z ANY>]><z/>';
const extended = (content) =>
  `<!DOCTYPE memo SYSTEM "memo.dtd" [<!ATTLIST para own CDATA #IMPLIED>]><memo>${content}</memo>`;
const CONFIGURE = `mutation ($name: String!, $schema: String, $strictDtd: Boolean) {
  putCollection(name: $name, schema: $schema, strictDtd: $strictDtd) { strictDtd } }`;
const PUT = `mutation ($collection: String!, $xml: String, $schema: String) {
  putDocument(collection: $collection, source: { uri: "a", xml: $xml }, schema: $schema) { warnings { message path } } }`;
const SET_OWN = `mutation ($collection: String!) { editDocument(collection: $collection, uri: "a",
  edits: [{ setAttribute: { target: { xpath: "//para" }, name: "own", value: "1" } }]) { document { warnings { path } } } }`;

onEachStore('a DOCTYPE that loosens the bound DTD', (newStore) => {
  const server = useServer(newStore);
  beforeAll(() => server.data(PUT_SCHEMA, oneFile('memo', DTD)));
  const warningsOf = async (collection, xml, schema) =>
    (await server.data(PUT, { collection, xml, schema })).putDocument.warnings;

  it('is stored with a warning, and only where it matters', async () => {
    await server.data(CONFIGURE, { name: 'loose', schema: 'memo' });
    const warning = { message: expect.stringMatching(/loosens the DTD.*strictDtd/), path: '/z' };
    expect(await warningsOf('loose', OWN_ROOT)).toEqual([warning]);
    expect((await send(server, 'PUT', '/collections/loose/documents/b', {}, OWN_ROOT)).warnings).toMatchObject([
      warning,
    ]);
    const validate =
      'query ($xml: String) { validate(source: { xml: $xml }, schema: "memo") { valid warnings { message path } } }';
    expect((await server.data(validate, { xml: OWN_ROOT })).validate).toEqual({ valid: true, warnings: [warning] });
    expect(await warningsOf('loose', extended('<para/>'))).toEqual([]);
    expect((await server.data(SET_OWN, { collection: 'loose' })).editDocument.document.warnings).toHaveLength(1);
  });

  it('is refused in uploads and edits under strictDtd, also after a restart', async () => {
    await server.data(CONFIGURE, { name: 'strict', schema: 'memo', strictDtd: true });
    await server.restart();
    for (const [xml, schema] of [[OWN_ROOT], [extended('<para own="1"/>')], [OWN_ROOT, 'memo']])
      expect(await server.failure(PUT, { collection: 'strict', xml, schema })).toMatchObject({
        code: 'INVALID_DOCUMENT',
        message: expect.stringContaining('DTD alone'),
      });
    expect(await warningsOf('strict', extended('<para/>'))).toEqual([]);
    expect((await server.failure(SET_OWN, { collection: 'strict' })).code).toBe('INVALID_EDIT');
    await server.data(CONFIGURE, { name: 'strict', strictDtd: false });
    await server.data(SET_OWN, { collection: 'strict' });
  });

  it.each([
    ['bound', { schema: 'memo' }, undefined, {}],
    ['own', {}, 'memo', {}],
    ['both at once', {}, undefined, { schema: 'memo' }],
  ])('keeps strictDtd from being turned on: %s', async (name, before, own, along) => {
    await server.data(CONFIGURE, { name, ...before });
    await warningsOf(name, OWN_ROOT, own);
    expect((await server.failure(CONFIGURE, { name, strictDtd: true, ...along })).code).toBe('INVALID_DOCUMENT');
    await warningsOf(name, extended(''), own);
    expect((await server.data(CONFIGURE, { name, strictDtd: true, ...along })).putCollection.strictDtd).toBe(true);
  });

  it('cannot make up for what a new revision of the DTD drops', async () => {
    await server.data(PUT_SCHEMA, oneFile('next', `${DTD}<!ATTLIST para own CDATA #IMPLIED>`));
    await server.data(CONFIGURE, { name: 'revised', schema: 'next', strictDtd: true });
    await warningsOf('revised', extended('<para own="1"/>'));
    expect((await server.failure(PUT_SCHEMA, oneFile('next', DTD))).code).toBe('INVALID_DOCUMENT');
  });
});
