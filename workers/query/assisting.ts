// What an idle worker does for a query that spreads its segments: follows a path in them, or builds their columns.

import { type Assistance, assist } from '../budget/spreading.ts';
import { sizeOf } from '../nodes/joins/runs.ts';
import type { Segment } from '../segment/segment.ts';
import type { ColumnWork } from './columns/column-source.ts';
import { compileColumn } from './operators/column-operators.ts';
import { Linker } from './operators/compiler.ts';
import { Machine } from './operators/machine.ts';
import { pathEvaluatorOf } from './operators/paths/path.ts';
import type { JoinedElsewhere, PathWork } from './operators/paths/spread-path.ts';
import { PLAIN_CONTEXT } from './plan/building.ts';
import { OptimisedProgram } from './plan/optimise.ts';
import { ALL_REWRITES } from './plan/rewrites/names.ts';
import { EMPTY_STORE } from './trees/document-store.ts';
import { SegmentNodes } from './trees/node-set.ts';

export type QueryAssistance = Assistance<PathWork | ColumnWork>;

const BYTES_PER_ENTRY = 8;

export function assistQuery(assistance: QueryAssistance, segmentOf: (id: string) => Segment): void {
  const { work } = assistance;
  const isPath = work.kind === 'path';
  const program = OptimisedProgram.ofExpression(work.expression, PLAIN_CONTEXT, isPath ? work.rewrites : ALL_REWRITES);
  const machine = new Machine(program, {
    store: EMPTY_STORE,
    documents: undefined,
    now: 0,
    strategy: isPath ? work.strategy : 'AUTO',
  });
  const compiler = new Linker(machine).newCompiler();
  if (work.kind === 'column') {
    const source = compileColumn(compiler, work.expression);
    assist(assistance, (job) => [
      source.buildFor(segmentOf(work.lists[job].segment), work.lists[job].node, work.type),
      0,
    ]);
    return;
  }
  const steps = compiler.steps(work.expression.steps);
  const paths = pathEvaluatorOf(machine);
  assist(assistance, (job) => {
    const { segment, runs: origins } = work.parts[job];
    machine.plan.clear();
    const joined = machine.withLocals(new Array(compiler.size), () =>
      paths.join(SegmentNodes.ofRuns(segmentOf(segment), origins), steps),
    );
    const runs = joined.asRuns() ?? [];
    return [{ runs, plan: machine.plan.export() } satisfies JoinedElsewhere, sizeOf(runs) * BYTES_PER_ENTRY];
  });
}
