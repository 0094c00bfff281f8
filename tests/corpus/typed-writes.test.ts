// Writes through the drafts of published schemas. The schema's own check of each write is the proof of its order.

import { describe, expect, it } from 'vitest';
import { CORPUS, corpusFiles, readCorpus } from '../support/corpus.ts';
import { clientAt } from '../support/models.ts';
import { anyStore, sourceOf, useServer } from '../support/server.ts';
import { BIND, PUT_SCHEMA } from '../support/stored-schemas.ts';
import { corpusSchemaFiles } from '../workers/schema/xsd-support.ts';

describe.skipIf(!CORPUS)('typed writes', () => {
  const server = useServer(anyStore);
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
});
