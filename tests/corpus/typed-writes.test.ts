// Writes through the drafts of published schemas. The schema's own check of each write is the proof of its order.

import { buildClientSchema, getIntrospectionQuery, getNamedType, isInputObjectType } from 'graphql';
import { describe, expect, it } from 'vitest';
import { EN16931_RULES } from '../../bench/data/en16931-invoice.js';
import { CORPUS, corpusFiles, readCorpus } from '../support/corpus.ts';
import { clientAt } from '../support/models.ts';
import { anyStore, sourceOf, useServer } from '../support/server.ts';
import { BIND, PUT_SCHEMA } from '../support/stored-schemas.ts';
import { corpusSchemaFiles } from '../workers/schema/xsd-support.ts';

/** Selects what an input type can write, down to `depth`. Of fields that overlap, it takes one. */
function selectionFor(input, depth) {
  const fields = Object.values(input.getFields());
  const names = fields.map(({ name }) => name);
  const isProse = names.includes('content');
  const parts = fields.flatMap(({ name, type }) => {
    const named = getNamedType(type);
    if (names.includes(`${name}WithAttributes`) || (isProse && name !== 'content')) return [];
    if (!isInputObjectType(named)) return name;
    if (named.name === 'MarkupInput') return `${name} { xml }`;
    const inner = depth > 0 && selectionFor(named, depth - 1);
    return inner ? `${name} ${inner}` : [];
  });
  return parts.length > 0 && `{ ${parts.join(' ')} }`;
}

/** Where namespaces are declared may differ. */
const comparable = (object) => JSON.parse(JSON.stringify(object).replace(/\s+xmlns(:\w+)?=\\"[^"]*"/g, ''));

describe.skipIf(!CORPUS)('typed writes', () => {
  const server = useServer(anyStore, { maxQueryDepth: 60, maxQueryTokens: 1e6, maxQueryCost: 1e15 });
  const open = async (name, schema, document) => {
    const files = corpusSchemaFiles([schema]).map(({ uri, content }) => sourceOf(uri, content));
    await server.data(PUT_SCHEMA, { name, files });
    await server.data(BIND, { name, schema: name });
    await server.put(name, { 'a.xml': readCorpus(document) });
    return {
      api: clientAt(server, `collections/${name}`),
      xml: async (uri = 'a.xml') => (await server.document(name, uri, 'xml')).xml,
    };
  };

  it("to UBL's Invoice", async () => {
    const { api, xml } = await open(
      'ubl',
      'ubl/2.1/xsdrt/maindoc/UBL-Invoice-2.1.xsd',
      'ubl/2.1/xml/UBL-Invoice-2.1-Example.xml',
    );
    const before = await xml();
    const { id } = (await api.data('{ invoices { nodes { id } } }')).invoices.nodes[0];
    const line =
      '{ invoiceLineId: "9", lineExtensionAmount: "5.00", lineExtensionAmountCurrencyId: "EUR", item: { name: "Oak" } }';
    const { addInvoiceInvoiceLines } = await api.data(`mutation {
      updateInvoice(id: "${id}", set: { dueDate: "2026-02-01", projectReferences: [{ projectReferenceId: "P" }] }) { id }
      addInvoiceInvoiceLines(id: "${id}", input: [${line}]) { invoiceLines(last: 1) { id item { name } } } }`);
    const [added] = addInvoiceInvoiceLines.invoiceLines;
    expect(added.item).toEqual({ name: 'Oak' });
    expect(await xml()).toMatch(
      /<\/cbc:IssueDate>\r?\n\t<cbc:DueDate>2026-02-01<\/cbc:DueDate>\r?\n\t<cbc:InvoiceTypeCode/,
    );
    const failure = await api.failure(
      `mutation { addInvoiceInvoiceLines(id: "${id}", input: [${line.replace('item:', 'taxTotals: [{ taxAmount: "1", taxAmountCurrencyId: "EUR", roundingAmount: "0" }], item:')}]) { id } }`,
    );
    expect(failure.violations).toMatchObject([{ field: 'input[0].taxTotals[0].roundingAmountCurrencyId' }]);
    await api.data(`mutation {
      deleteInvoiceLine(id: "${added.id}")
      updateInvoice(id: "${id}", set: { dueDate: null, projectReferences: [] }) { id } }`);
    expect(await xml()).toBe(before);

    await api.data(`mutation { createInvoice(uri: "b.xml", input: {
      invoiceLines: [${line}], invoiceId: "1", issueDate: "2026-01-01", accountingSupplierParty: {}, accountingCustomerParty: {},
      legalMonetaryTotal: { payableAmount: "5.00", payableAmountCurrencyId: "EUR" } }) { id } }`);
    const created = await xml('b.xml');
    expect(created).toContain('\n  <cac:InvoiceLine>\n    <cbc:ID>9</cbc:ID>\n');
    expect(created.match(/xmlns/g)).toHaveLength(3);
  });

  it('to a POM, whose schema allows any order', async () => {
    const [file] = corpusFiles('real/maven', /xml$/);
    const { api, xml } = await open('poms', 'real/maven/maven-4.0.0.xsd', file);
    const before = await xml();
    const { id } = (await api.data('{ projects { nodes { id } } }')).projects.nodes[0];
    const { addProjectDependencies } = await api.data(`mutation {
      addProjectDependencies(id: "${id}", input: [{ groupId: "g", artifactId: "a" }]) { dependencies(last: 1) { groupId } } }`);
    const [added] = addProjectDependencies.dependencies;
    expect(added.groupId).toBe('g');
    expect((await xml()).replace(/\s*<dependencies>\s*<dependency>\s*<groupId>g<.*?<\/dependencies>/s, '')).toBe(
      before,
    );
  });

  it('to a play, by its DTD', async () => {
    const { api, xml } = await open('plays', 'shakespeare/play.dtd', 'shakespeare/tempest_moby.xml');
    const { nodes } = (await api.data('{ plays { nodes { acts(first: 1) { scenes(first: 1) { id } } } } }')).plays;
    await api.data(`mutation { updateScene(id: "${nodes[0].acts[0].scenes[0].id}", set: { subtitles: ["Storm"] }) { id }
      addSceneSpeeches(id: "${nodes[0].acts[0].scenes[0].id}", input: [{ lines: [{ text: "Ay." }], speakers: ["ALL"] }]) { id } }`);
    expect(await xml()).toMatch(/<\/TITLE>\s*<SUBTITLE>Storm<\/SUBTITLE>/);
    expect(await xml()).toMatch(/<SPEECH>\s*<SPEAKER>ALL<\/SPEAKER>\s*<LINE>Ay\.<\/LINE>\s*<\/SPEECH>/);
  });

  it('name the field that breaks a rule of EN 16931', async () => {
    const example = 'schematron/en16931/ubl/examples/ubl-tc434-example2.xml';
    const { api } = await open('en16931', 'ubl/2.1/xsdrt/maindoc/UBL-Invoice-2.1.xsd', example);
    await server.data(PUT_SCHEMA, { name: 'rules', files: [sourceOf('rules.sch', readCorpus(EN16931_RULES))] });
    await server.data('mutation { putCollection(name: "en16931", rules: ["rules"]) { name } }');
    const { id } = (await api.data('{ invoices { nodes { id } } }')).invoices.nodes[0];
    for (const [set, rule, field] of [
      ['invoiceTypeCode: "999"', 'BR-CL-01', 'set.invoiceTypeCode'],
      ['customizationId: null', 'BR-01', 'set.customizationId'],
      ['legalMonetaryTotal: { payableAmount: "1" }', 'BR-CO-16', 'set.legalMonetaryTotal.payableAmount'],
      ['legalMonetaryTotal: { taxInclusiveAmount: "1" }', 'BR-CO-15', 'set.legalMonetaryTotal.taxInclusiveAmount'],
    ]) {
      const { violations } = await api.failure(
        `mutation { updateInvoice(id: "${id}", set: { buyerReference: "x", ${set} }) { id } }`,
      );
      expect.soft(violations).toContainEqual(expect.objectContaining({ rule, field }));
    }
  });

  it.each([
    ['Invoice', 'invoices', 'ubl/2.1/xml', /^UBL-Invoice-2.1-Example.xml/],
    ['Article', 'articles', 'real/jats', /00270/],
    ['Tei', 'teiDocuments', 'real/tei', /woyzeck/],
    ['Record', 'records', 'real/marcxml', /chabon/],
    ['Entry', 'entries', 'real/feeds', /xml$/],
    ['Project', 'projects', 'real/maven', /xml$/],
  ])('copy one %s through its draft, and read the same back', async (type, list, folder, pattern) => {
    await server.put(type, Object.fromEntries(corpusFiles(folder, pattern).map((file) => [file, readCorpus(file)])));
    const api = clientAt(server, `collections/${type}`);
    const selection = selectionFor(
      buildClientSchema(await api.data(getIntrospectionQuery())).getType(`${type}Input`),
      4,
    );
    const [input] = (await api.data(`{ ${list}(first: 1) { nodes ${selection} } }`))[list].nodes;
    const { copy } = await api.data(
      `mutation ($input: ${type}Input!) { copy: create${type}(uri: "copy.xml", input: $input) ${selection} }`,
      { input },
    );
    expect(comparable(copy)).toEqual(comparable(input));
  });
});
