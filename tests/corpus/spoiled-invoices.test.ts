// Invoices spoiled at random, as uploads against Saxon's verdict, and as edits against a full check.

import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { EN16931_RULES, en16931Invoice, INVOICE_NAMESPACES } from '../../bench/data/en16931-invoice.js';
import { seeded } from '../../bench/random.js';
import { SegmentWriter } from '../../workers/segment/writer/segment-writer.ts';
import { readUnindexed } from '../../workers/segment/writer/unindexed-reader.ts';
import { CORPUS, readCorpus } from '../support/corpus.ts';
import { EditedDocument } from '../support/editing.ts';
import { randomEdits } from '../support/generators/random-edits.ts';
import { newFindingsMissed } from '../support/generators/rule-edits.ts';
import { LIMITS } from '../support/in-memory.ts';
import { SchXslt } from '../support/oracles/schxslt.js';
import { hasPeer } from '../support/peers.js';
import { ruleSetOf } from '../support/rules.ts';

const ROUNDS = Number(process.env.XYLEM_SPOILED_INVOICES ?? 40);
const VOCABULARY = {
  values: [
    '',
    '0',
    '-1',
    '19',
    '12.345',
    ' 7.00 ',
    'S',
    'Z',
    'AE',
    'O',
    'VAT',
    'EUR',
    'XX',
    'true',
    'false',
    '2026-01-31',
  ],
  fragments: [
    '<cbc:Note>§</cbc:Note>',
    '<cbc:Percent>§</cbc:Percent>',
    '<cac:AllowanceCharge><cbc:ChargeIndicator>§</cbc:ChargeIndicator><cbc:Amount currencyID="EUR">§</cbc:Amount></cac:AllowanceCharge>',
    '<cac:InvoicePeriod><cbc:StartDate>2026-02-01</cbc:StartDate><cbc:EndDate>§</cbc:EndDate></cac:InvoicePeriod>',
  ],
  names: ['cbc:ID', 'cbc:Amount', 'cac:TaxCategory', 'cac:CreditNoteLine'],
  attributes: [['currencyID'], ['schemeID'], ['unitCode']],
};

function uploaded(xml) {
  const writer = new SegmentWriter('upload', LIMITS);
  writer.parse('invoice.xml', xml, {});
  return readUnindexed(writer.withoutIndexes({ inlineElements: [] }));
}

describe.skipIf(!CORPUS || !hasPeer('schxslt'))('EN 16931', () => {
  let saxon;
  beforeAll(() => {
    saxon = new SchXslt();
    return saxon.compile(path.join(CORPUS, EN16931_RULES));
  }, 300_000);
  afterAll(() => saxon.stop());

  it('gives spoiled invoices the same findings as Saxon', { timeout: ROUNDS * 5000 }, async () => {
    const ruleSet = ruleSetOf({ 'rules.sch': readCorpus(EN16931_RULES).toString() });
    const examples = [2, 3, 5].map((number) =>
      readCorpus(`schematron/en16931/ubl/examples/ubl-tc434-example${number}.xml`).toString(),
    );
    const random = seeded(16931);
    const differences = [];
    let invalid = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const document = new EditedDocument(random.pick([en16931Invoice(40), ...examples]));
      for (let step = 0; step < 3; step++) {
        const edits = randomEdits(random, document.view, VOCABULARY);
        let splicer;
        try {
          splicer = document.edit(edits, INVOICE_NAMESPACES);
        } catch (error) {
          if (error.code === 'INVALID_EDIT') continue;
          throw error;
        }
        if (splicer.steps.length === 0) continue;
        expect(newFindingsMissed(ruleSet, splicer.difference()), JSON.stringify(edits)).toMatchObject({
          missed: [],
          invented: [],
        });
        const { findings } = ruleSet.inPhase().checkDocument(uploaded(document.xml), 0, true);
        const { isError, ids } = await saxon.check(document.xml);
        const errors = findings.filter(({ message }) => message.startsWith('the test cannot be evaluated'));
        const own = findings.map(({ assertion }) => assertion.source.token('id')).sort();
        // Saxon stops at an error, and Xylem makes it a violation. Which error is met can depend on the order of evaluation.
        const agrees = isError ? findings.some(({ isWarning }) => !isWarning) : `${own}` === `${ids}`;
        if (!agrees)
          differences.push({ edits, own, saxon: isError || ids, errors: errors.map(({ message }) => message) });
        invalid += Number(own.length > 0);
      }
    }
    expect(differences).toEqual([]);
    expect(invalid).toBeGreaterThan(ROUNDS / 2);
  });
});
