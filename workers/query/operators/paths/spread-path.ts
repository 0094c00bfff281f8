// Follows a path from the nodes of many segments, with the help of idle workers if that turns out to be slow.

import { spread } from '../../../budget/spreading.ts';
import type { LevelRuns } from '../../../nodes/joins/runs.ts';
import { attempt } from '../../errors.ts';
import { type Atomic, QName } from '../../items/atomic.ts';
import { countOf, isAtomic, itemsOf } from '../../items/sequence.ts';
import { contextItem } from '../../plan/building.ts';
import type { Expression, ExpressionOf } from '../../plan/expressions.ts';
import type { ExportedPlan, JoinStrategy } from '../../plan/plan-report.ts';
import { portable } from '../../plan/portable.ts';
import type { Rewrites } from '../../plan/rewrites/names.ts';
import { NodeSet, SegmentNodes } from '../../trees/node-set.ts';
import type { Compiler } from '../operator.ts';

/** A variable with more values than this is not sent along. */
const MAX_SENT_VALUES = 1000;

export interface PathWork {
  kind: 'path';
  expression: ExpressionOf<'path'>;
  parts: { segment: string; runs: LevelRuns }[];
  strategy: JoinStrategy;
  rewrites: Rewrites;
}

export interface JoinedElsewhere {
  runs: LevelRuns;
  plan: ExportedPlan;
}

/** `join` follows the steps of `path` from one part. */
export function spreadPath(
  compiler: Compiler,
  path: ExpressionOf<'path'>,
  join: (part: SegmentNodes) => SegmentNodes,
): (set: NodeSet) => NodeSet {
  const { machine } = compiler;
  const valuesOf = (reference: Expression): readonly Atomic[] | undefined => {
    // The predicates have been compiled, so this finds the operator that they use.
    const value = attempt(() => compiler.compile(reference).evaluate(undefined));
    const items = value !== undefined && countOf(value) <= MAX_SENT_VALUES ? itemsOf(value) : undefined;
    return items?.every((item): item is Atomic => isAtomic(item) && !(item instanceof QName)) ? items : undefined;
  };
  const describe = (parts: SegmentNodes[]): { work: PathWork; isPortable: (job: number) => boolean } | undefined => {
    const expression = portable({ ...path, operands: [contextItem(path.at)] }, valuesOf);
    if (expression?.op !== 'path' || path.steps.some(({ axis }) => axis === 'namespace')) return undefined;
    const sent = parts.map((part) => ({ segment: part.segment.id, runs: part.asRuns() ?? [] }));
    return {
      work: {
        kind: 'path',
        expression,
        parts: sent,
        strategy: machine.environment.strategy,
        rewrites: machine.program.rewrites,
      },
      isPortable: (job) => parts[job].segment.derived.isShared && sent[job].runs.length > 0,
    };
  };
  if (!machine.uses('spread')) return ({ parts }) => new NodeSet(parts.map(join));
  return ({ parts }) =>
    new NodeSet(
      spread({
        count: parts.length,
        run: (job) => join(parts[job]),
        describe: () => describe(parts),
        receive(job, { runs, plan }: JoinedElsewhere) {
          machine.plan.addFromAssistant(plan);
          return SegmentNodes.ofRuns(parts[job].segment, runs);
        },
      }),
    );
}
