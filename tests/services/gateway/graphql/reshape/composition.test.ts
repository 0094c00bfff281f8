import { beforeAll, expect, it } from 'vitest';
import { Oracle } from '../../../../support/oracles/libxml2.ts';
import { anyStore, useServer } from '../../../../support/server.ts';
import { putSchema } from './support.ts';

const server = useServer(anyStore);
const COMPOSE = 'query ($it: CompositionInput!) { compose(composition: $it) { xml } }';
const T = 'xmlns:t="urn:xylem:template"';
beforeAll(async () => {
  await server.put('default', { a: '<a xmlns:p="urn:p"><b n="&lt;{x}&quot;"><p:c/></b></a>' });
  await server.put('other', { a: '<x xmlns="urn:x"><y/></x>' });
});

it.each([
  { template: `<r xmlns="urn:r" xmlns:p="urn:no" ${T}>{//b}<s t:collection="other">{/*/*}</s></r>` },
  { root: 'r', rootNamespace: 'urn:r', parts: [{ xpath: '//b' }, { xpath: '/*/*', collection: 'other' }] },
])('keeps each copied element in its namespace: %j', async (it) => {
  const oracle = new Oracle((await server.data(COMPOSE, { it })).compose.xml);
  const namespaces = oracle.evaluate("//*[name() != 's']").map((node) => node.eval('namespace-uri()'));
  expect(namespaces).toEqual(['urn:r', '', 'urn:p', 'urn:x']);
  oracle.dispose();
});

it('escapes values, so that they never become markup', async () => {
  const it = { template: `<r ${T} v="{//@n}">{{{//@n}}}{$v}{'}'}<no t:if="//z"/></r>`, variables: { v: '<b/>' } };
  expect((await server.data(COMPOSE, { it })).compose.xml).toBe('<r v="&lt;{x}&quot;">{&lt;{x}"}&lt;b/&gt;}</r>');
});

it.each([
  [{ template: '<r>{a</r>' }, 'BAD_USER_INPUT'],
  [{ template: '<r>{a[}</r>' }, 'INVALID_XPATH'],
  [{ template: '<r>' }, 'MALFORMED_XML'],
  [{ template: `<r ${T} t:for-each="*"/>` }, 'BAD_USER_INPUT'],
  [{ root: 'a b', parts: [] }, 'BAD_USER_INPUT'],
  [{ root: 'r', parts: [{ xpath: '/', collection: 'none' }] }, 'NOT_FOUND'],
  [{ template: '<r>{$v}</r>', variables: { v: '\0' } }, 'BAD_USER_INPUT'],
  [{ template: '<r a="{$v}"/>', variables: { v: '\ud800' } }, 'BAD_USER_INPUT'],
  [{ root: 'r', rootNamespace: 'urn:\0', parts: [] }, 'BAD_USER_INPUT'],
  [{}, 'BAD_USER_INPUT'],
])('refuses %j', async (it, code) => expect((await server.failure(COMPOSE, { it })).code).toBe(code));

it('stores a composed document only if it is valid against the schema', async () => {
  await putSchema(server, 's', { 's.dtd': '<!ELEMENT r (#PCDATA)>' });
  const put = (xpath) =>
    `mutation { putComposition(collection: "made", from: "default", uri: "r", schema: "s", composition: { template: "<r>{${xpath}}</r>" }) { xml version } }`;
  expect((await server.failure(put('//b'))).code).toBe('INVALID_DOCUMENT');
  expect((await server.data(put('count(//b)'))).putComposition).toEqual({ xml: '<r>1</r>', version: 1 });
});
