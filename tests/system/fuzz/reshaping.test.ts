// SQL dumps and templates are refused with a code, or give documents that could be uploaded.

import { describe, expect, it } from 'vitest';
import { ByteBudget } from '../../../workers/budget/byte-budget.ts';
import { LiveSegment, Snapshot } from '../../../workers/collection/snapshot.ts';
import { compose } from '../../../workers/reshape/composition/compose.ts';
import { writeTables } from '../../../workers/reshape/tables/export.ts';
import { documentsFromTables } from '../../../workers/reshape/tables/import.ts';
import { LIMITS, segmentOf } from '../../support/in-memory.ts';
import { fuzz, mutate, mutateLines, mutateMatches, ODD_VALUES, TEST_TIMEOUT_MS } from './fuzzer.ts';
import * as samples from './samples.ts';

const MAX_BYTES = 1 << 24;

const segment = segmentOf(samples.DOCUMENTS);
const entry = { id: segment.id, documentCount: samples.DOCUMENTS.length, deletedCount: 0 };
const snapshot = new Snapshot({ collection: 'c' }, [new LiveSegment(entry, segment, new Map())]);

function faultOf(xml) {
  try {
    segmentOf(xml);
    return '';
  } catch (error) {
    return error.message;
  }
}

function exported(progress) {
  const written = writeTables(snapshot, progress);
  return Buffer.from(written.bytes).toString() + (written.progress ? exported(written.progress) : '');
}

describe('SQL dumps', { timeout: TEST_TIMEOUT_MS }, () => {
  const dumps = [exported(), ...samples.DUMPS];
  const VALUES = /'(?:[^']|'')*'|\bNULL\b|\b\d+\b/g;
  const literals = [...ODD_VALUES, ...samples.MARKUP].map((text) => `'${text.replaceAll("'", "''")}'`);
  const importAll = (dump) => {
    for (const { content } of documentsFromTables(dump, LIMITS, MAX_BYTES)) {
      // Only the upload knows the bound DTD, and so which entities there are.
      expect(faultOf(content), content).toMatch(/^$|the (?:parameter )?entity \S+ is not declared/);
    }
  };

  it('start from sound samples', () => dumps.forEach(importAll));

  it('give well-formed documents or a coded error', () => {
    const generate = (random) => {
      const dump = random.pick(dumps);
      return random.pick([
        () => mutate(random, dump, samples.SQL),
        () => mutateLines(random, dump),
        () => mutateMatches(random, dump, VALUES, literals),
        () => mutateMatches(random, dump, VALUES, ['NULL', '1', '2', '99']),
        () => mutateMatches(random, dump, /(?<=\t)[^\t\n]*/g, [...ODD_VALUES, ...samples.MARKUP]),
      ])();
    };
    return fuzz(1000, generate, importAll);
  });
});

describe('templates', { timeout: TEST_TIMEOUT_MS }, () => {
  const composeAll = ({ template, value }) => {
    const bindings = { namespaces: [['p', 'urn:p']], variables: [['v', value]] };
    const xml = compose({ template, bindings }, () => snapshot, LIMITS, new ByteBudget(MAX_BYTES));
    expect(faultOf(xml), xml).toBe('');
  };

  it('start from sound samples', () => {
    for (const template of samples.TEMPLATES) composeAll({ template, value: 'tea' });
  });

  it('give a well-formed document or a coded error', () => {
    const generate = (random) => {
      const sample = random.pick(samples.TEMPLATES);
      const template = random.pick([
        () => mutate(random, sample, [...samples.TEMPLATE, ...samples.MARKUP]),
        () => mutateLines(random, sample),
        () => mutateMatches(random, sample, /\{[^{}]+\}/g, samples.TEMPLATE),
        () =>
          mutateMatches(random, sample, /(?<=\{)[^{}]+(?=\})|(?<==")[^"]*(?=")/g, [
            mutate(random, '//*/@*', samples.XPATH),
          ]),
      ])();
      return { template, value: random.pick(random.pick([ODD_VALUES, samples.MARKUP])) };
    };
    return fuzz(800, generate, composeAll);
  });
});
