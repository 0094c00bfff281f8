// No rewrite changes an answer, or raises an error that the plain evaluation does not.

import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Editor } from '../../../workers/edit/editor.ts';
import { EditedSegment } from '../../../workers/edit/overlay/edited-segment.ts';
import { uneditedLayout } from '../../../workers/edit/overlay/piece-table.ts';
import { Splicer } from '../../../workers/edit/splicer.ts';
import { ALL_REWRITES, REWRITES } from '../../../workers/query/plan/rewrites/names.ts';
import { NodeSet, SegmentNodes } from '../../../workers/query/trees/node-set.ts';
import { SegmentWriter } from '../../../workers/segment/writer/segment-writer.ts';
import { generatedQuery, order } from '../../support/generators/generated-orders.ts';
import { LIMITS, NO_BINDINGS, readerOf } from '../../support/in-memory.ts';
import { serialized, xqueryRun } from '../../support/xquery.ts';

const QUERIES = Number(process.env.XYLEM_QUERIES ?? 80);
const FIRST_SEED = Number(process.env.XYLEM_SEED ?? 0);
const STAMP = { version: 1, updatedAt: 0 };

function segmentWith(id, documents) {
  const writer = new SegmentWriter(id, LIMITS);
  for (const [uri, xml] of documents) writer.parse(uri, xml, { schema: undefined });
  return readerOf(writer.finish({ inlineElements: [] }));
}

/** Three segments whose URIs interleave, one with a document deleted, and among them one large edited document. */
function collection(faults) {
  const random = seeded(Number(faults));
  const small = Array.from({ length: 300 }, (_, number) => [
    `${number}`.padStart(3, '0'),
    order(random, number, faults),
  ]);
  const owners = small.map((_, number) => (number < 100 ? 0 : random.below(3)));
  const parts = [0, 1, 2].map((owner) => {
    const segment = segmentWith(
      `small${owner}`,
      small.filter((_, number) => owners[number] === owner),
    );
    const { level, starts, ends } = segment.documentNodes;
    return SegmentNodes.ofRuns(segment, [
      { level, starts: starts.subarray(owner % 2), ends: ends.subarray(owner % 2) },
    ]);
  });
  const many = Array.from({ length: 270 }, (_, number) => order(random, 300 + number, faults));
  const base = segmentWith('large', [['150a', `<orders>${many.join('')}</orders>`]]);
  const splicer = new Splicer(
    'delta',
    new EditedSegment('before', uneditedLayout(base, 0), STAMP),
    STAMP,
    undefined,
    LIMITS,
  );
  new Editor(splicer, NO_BINDINGS).apply([
    { type: 'setValue', target: { xpath: '(//total)[200]' }, value: '1000.125' },
    { type: 'delete', target: { xpath: '//order[30] | (//city)[77]' } },
    { type: 'insert', target: { xpath: '//order[100]' }, position: 'AFTER', xml: order(random, 999, false) },
  ]);
  const edited = splicer.difference().after;
  return new NodeSet([...parts, SegmentNodes.ofRuns(edited, [edited.documentNodes])]);
}

function outcomeOf(query, documents, rewrites, operators = new Set()) {
  try {
    const run = xqueryRun(query, { documents, rewrites });
    const text = serialized(run);
    for (const step of run.plan.steps()) for (const operator of step.operator.split(' + ')) operators.add(operator);
    return { text };
  } catch (error) {
    if (error.code !== 'XQUERY_ERROR' || error.details.errorCode.startsWith('XPST'))
      throw new Error(query, { cause: error });
    return { error: error.message };
  }
}

describe.each([false, true])('with ill-typed values: %s', (faults) => {
  it('gives the same answers with every rewrite, with some, and with none', () => {
    const documents = collection(faults);
    const operators = new Set();
    let answered = 0;
    for (let seed = FIRST_SEED; seed < FIRST_SEED + QUERIES; seed++) {
      const random = seeded(seed * 2 + Number(faults));
      const query = generatedQuery(random);
      const plain = outcomeOf(query, documents, new Set());
      const some = REWRITES.filter(() => random.below(2) === 0);
      // A second run finds the columns that the first has left.
      for (const rewrites of [ALL_REWRITES, ALL_REWRITES, new Set(some)]) {
        const rewritten = outcomeOf(query, documents, rewrites, operators);
        // A rewrite may spare a query an error, by never evaluating what would raise it.
        if (!plain.error) expect(rewritten, `seed ${seed} with ${[...rewrites]}: ${query}`).toEqual(plain);
      }
      answered += Number(!plain.error);
    }
    expect(answered).toBeGreaterThan(QUERIES / 4);
    expect([...operators]).toEqual(
      expect.arrayContaining(['column', 'hash join', 'top k', 'hash group', 'value index']),
    );
  });
});
