// Drafts of real documents, with and without their schemas: nothing in them is out of reach, and every answer is right.

import { describe, expect, it } from 'vitest';
import { CORPUS, corpusFiles, readCorpus } from '../support/corpus.ts';
import { expectDraftToMatch, fieldsOf, rootFieldsOf } from '../support/drafts.ts';
import { anyStore, sourceOf, useServer } from '../support/server.ts';
import { BIND, PUT_SCHEMA } from '../support/stored-schemas.ts';
import { corpusSchemaFiles } from '../workers/schema/xsd-support.ts';

const INVOICE = ['invoiceId: String', 'issueDate: Date', 'invoiceLines: [InvoiceLine]'];

/** The documents, their schema, and a root field with its type and some of that type's fields. */
const KINDS = [
  [
    'UBL 2.1',
    'ubl/2.1/xml',
    /^UBL-Invoice-2.1-Example/,
    'ubl/2.1/xsdrt/maindoc/UBL-Invoice-2.1.xsd',
    'invoices',
    'Invoice',
    INVOICE,
  ],
  [
    'UBL 2.0',
    'ubl/2.0/xml',
    /^UBL-Invoice-2.0-Example/,
    'ubl/2.0/xsd/maindoc/UBL-Invoice-2.0.xsd',
    'invoices',
    'Invoice',
    ['issueDate: Date'],
  ],
  ['all of UBL', 'ubl/2.1/xml', /2\.1-Example/, null, 'creditNotes', 'CreditNote', ['issueDate: Date']],
  ['JATS', 'real/jats', /0(?:0270|6003|9853)/, null, 'articles', 'Article', ['articleType: String', 'front: Front']],
  ['TEI', 'real/tei', /woyzeck|akutagawa/, null, 'teiDocuments', 'Tei', ['teiHeader: TeiHeader']],
  ['MARCXML', 'real/marcxml', /chabon|OCLC/, null, 'records', 'Record', ['datafields: [Datafield]']],
  ['USLM', 'real/legal/uslm', /es\.xml|RS\.xml/, 'real/legal/uslm/uslm-2.1.0.xsd', 'bills', 'Bill', ['main: Main']],
  ['Akoma Ntoso', 'real/legal/akn', /^u.*xml$/, 'real/legal/akn/akomantoso30.xsd', 'akomaNtosos', 'AkomaNtoso', []],
  ['feeds', 'real/feeds', /xml$/, null, 'entries', 'Entry', ['title: String', 'updated: DateTime']],
  ['GPX', 'real/geo', /gpx$/, null, 'gpxDocuments', 'Gpx', ['trks: [Trk]']],
  ['POMs', 'real/maven', /xml$/, 'real/maven/maven-4.0.0.xsd', 'projects', 'Project', ['dependencies: [Dependency]']],
  ['plays', 'shakespeare', /^tempest/, 'shakespeare/play.dtd', 'plays', 'Play', ['title: String', 'acts: [Act]']],
];

describe.skipIf(!CORPUS)('drafts', () => {
  const server = useServer(anyStore, { maxQueryDepth: 60, maxQueryTokens: 1e6, maxQueryCost: 1e15 });

  describe.each(KINDS)('of %s', (_, folder, pattern, schema, rootField, type, fields) => {
    it.each(schema ? ['documents', 'schema'] : ['documents'])('from the %s', async (basis) => {
      const name = `${folder} ${basis} ${rootField}`.replace(/\W/g, '-');
      const documents = Object.fromEntries(corpusFiles(folder, pattern).map((file) => [file, readCorpus(file)]));
      if (basis === 'schema') {
        const files = corpusSchemaFiles([schema]).map(({ uri, content }) => sourceOf(uri, content));
        await server.data(PUT_SCHEMA, { name, files });
        await server.data(BIND, { name, schema: name });
      }
      await server.put(name, documents);
      const model = await expectDraftToMatch(server, name, documents);
      expect(rootFieldsOf(model)).toContain(rootField);
      expect(fieldsOf(model, type).map((field) => field.replace('!', ''))).toEqual(expect.arrayContaining(fields));
      expect([...model.types.values()].reduce((count, own) => count + own.fields.size, 0)).toBeLessThan(2000);
    });
  });
});
