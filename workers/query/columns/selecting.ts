// Keeps the nodes whose value in a column passes any test. The test runs once for each distinct value, not for each node.

import { spend } from '../../budget/task-budget.ts';
import { among, mapRuns, mergeAscending } from '../../nodes/joins/runs.ts';
import type { Atomic } from '../items/atomic.ts';
import type { PlanLine } from '../plan/plan-report.ts';
import type { NodeRef } from '../trees/data-model.ts';
import { NodeSet, SegmentNodes } from '../trees/node-set.ts';
import { type Batch, batchesOfRun } from './batches.ts';
import { NONE } from './column.ts';
import type { ColumnSource } from './column-source.ts';

export interface ColumnTest {
  /** Undefined stands for no value. */
  ofValue(value: Atomic | undefined): boolean;
  /** For a node that has several values, or none that fits the column. */
  ofNode(node: NodeRef): boolean;
}

const [UNTESTED, FAILS, PASSES] = [0, 1, 2];

export function selectByColumn(set: NodeSet, source: ColumnSource, test: ColumnTest, line: PlanLine): NodeSet {
  const keptOf = (batch: Batch): Int32Array => {
    const { segment, nodes } = batch;
    const { column, codes } = source.view(batch);
    const verdicts = new Uint8Array(column.size + 1);
    const kept = new Int32Array(nodes.length);
    let count = 0;
    spend(nodes.length >>> 2);
    for (let index = 0; index < nodes.length; index++) {
      const code = codes[index];
      if (code >= NONE && verdicts[code + 1] === UNTESTED)
        verdicts[code + 1] = test.ofValue(code === NONE ? undefined : column.value(code)) ? PASSES : FAILS;
      if (code >= NONE ? verdicts[code + 1] === PASSES : test.ofNode({ segment, node: nodes[index] }))
        kept[count++] = nodes[index];
    }
    line.entriesRead += nodes.length;
    line.ran('column', count);
    return kept.subarray(0, count);
  };
  const parts = line.timing(() =>
    set.parts.map((part) => {
      const { segment } = part;
      const runs = part.asRuns();
      if (!runs)
        return SegmentNodes.ofNodes(
          segment,
          [...part.inOrder()].filter((node) => test.ofNode({ segment, node })),
        );
      return SegmentNodes.ofRuns(
        segment,
        mapRuns(runs, (run) => {
          const kept = batchesOfRun(segment, run.starts).map(keptOf).reduce(mergeAscending);
          return kept.length === run.starts.length ? run : among(run, kept);
        }),
      );
    }),
  );
  return new NodeSet(parts);
}
