// Applies the predicates that do not depend on position to a whole set, within one segment.

import { byCountInside, containing } from '../../nodes/joins/level-join.ts';
import {
  among,
  except,
  intersect,
  keepWhere,
  type LevelRuns,
  mapRuns,
  type Run,
  runAt,
  sizeOf,
  union,
} from '../../nodes/joins/runs.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ValueMatches } from '../../segment/indexes/value-index.ts';
import type { Segment } from '../../segment/segment.ts';
import { filterByColumns } from '../columns/filtering.ts';
import { attempt } from '../errors.ts';
import type { PlanLine, PlanReport } from '../plan/plan-report.ts';
import type { NodeTest } from '../trees/node-test.ts';
import { levelJoin } from './axis-joins.ts';
import { withSiblings } from './axis-regions.ts';
import type { PathSummaryMatch } from './path-summary.ts';
import { FEW_NODES, type FindByValue, matchesOf } from './planner.ts';
import { candidatesOf } from './posting-lists.ts';
import {
  type Condition,
  type Count,
  type Equality,
  INVERSE,
  type NodeCheck,
  type Predicate,
  type Step,
} from './steps.ts';

/** What is known of a selection and of every part of it. */
export interface Known {
  /** All its nodes pass this. */
  test?: NodeTest;
  /** They lie on these. */
  paths?: number[];
  /** The selection itself, if it has all the nodes of those paths. */
  whole?: LevelRuns;
}

/** Gives the context, and then what each step leaves. */
type EvaluateSteps = (context: LevelRuns, steps: Step[], origin: PathSummaryMatch | undefined) => LevelRuns[];

const shapeOf = (selection: LevelRuns, { paths, whole }: Known): PathSummaryMatch | undefined =>
  paths && { paths, isExact: selection === whole };

const resolved = (condition: Condition): Condition => (condition.type === 'late' ? condition.resolve() : condition);

export class PredicateEvaluator {
  private readonly segment: Segment;
  private readonly plan: PlanReport;
  private readonly evaluateSteps: EvaluateSteps;
  private readonly matches = new Map<Equality, { test: NodeTest; matches: ValueMatches }>();

  constructor(segment: Segment, plan: PlanReport, trace: EvaluateSteps) {
    this.segment = segment;
    this.plan = plan;
    this.evaluateSteps = trace;
  }

  /** The planner asks first, and the filter then asks the same. */
  readonly lookUp: FindByValue = (test, equality) => {
    const known = this.matches.get(equality);
    const matches = known?.test === test ? known.matches : matchesOf(this.segment, test, equality.values);
    this.matches.set(equality, { test, matches });
    return matches;
  };

  filter(selection: LevelRuns, predicate: Predicate, known: Known = {}): LevelRuns {
    const line = this.plan.line(predicate.source);
    const started = performance.now();
    const { condition = { type: 'other', holds: predicate.holds } } = predicate;
    // A semi-join tests every node that it reaches, and so may fail on one that testing node by node would never get to.
    const joined =
      condition.type === 'other' ? undefined : attempt(() => this.satisfying(selection, condition, known, line));
    const kept = joined ?? this.holding(selection, condition.type === 'other' ? condition : predicate, line);
    line.matches += sizeOf(kept);
    line.milliseconds += performance.now() - started;
    return kept;
  }

  private satisfying(selection: LevelRuns, condition: Condition, known: Known, line: PlanLine): LevelRuns {
    if (selection.length === 0) return selection;
    switch (condition.type) {
      case 'and': {
        const left = resolved(condition.left);
        return (
          this.satisfyingBoth(selection, left, condition.right, line) ??
          this.satisfying(this.satisfying(selection, left, known, line), condition.right, known, line)
        );
      }
      case 'or': {
        const first = this.satisfying(selection, condition.left, known, line);
        return union(first, this.satisfying(except(selection, first), condition.right, known, line));
      }
      case 'late':
        return this.satisfying(selection, condition.resolve(), known, line);
      case 'column': {
        const filtered = selection.map((run) => filterByColumns([condition.comparison], this.segment, run, line));
        const rest =
          filtered.includes(undefined) && filtered.some(Boolean)
            ? selection.filter((_, index) => !filtered[index])
            : selection;
        const kept = filtered.filter((run): run is Run => run !== undefined && run.starts.length > 0);
        return filtered.includes(undefined)
          ? union(kept, this.satisfying(rest, condition.otherwise, known, line))
          : kept;
      }
      case 'not':
        return except(selection, this.satisfying(selection, condition.operand, known, line));
      case 'exists':
        line.operators.add('semi-join');
        return this.semiJoin(selection, condition.steps, known);
      case 'count':
        line.operators.add('count');
        return this.counting(selection, condition, known);
      case 'equals': {
        const { test } = known;
        if (condition.elementsOnly && test?.kind === Kind.Attribute) return [];
        if (test?.isListed && sizeOf(selection) > FEW_NODES) return this.equalTo(selection, condition, test, line);
        return this.holding(selection, condition, line);
      }
      case 'other':
        return this.holding(selection, condition, line);
    }
  }

  /** Two comparisons on columns, such as the ends of a range, need no set of nodes between them. */
  private satisfyingBoth(
    selection: LevelRuns,
    left: Condition,
    later: Condition,
    line: PlanLine,
  ): LevelRuns | undefined {
    if (left.type !== 'column' || selection.length !== 1) return undefined;
    const right = attempt(() => resolved(later));
    if (right?.type !== 'column') return undefined;
    const kept = filterByColumns([left.comparison, right.comparison], this.segment, selection[0], line);
    return kept && (kept.starts.length > 0 ? [kept] : []);
  }

  /** The context nodes from which `steps` select something: forwards to the end, then back along the inverse axes. */
  private semiJoin(context: LevelRuns, steps: Step[], known: Known): LevelRuns {
    const sets = this.evaluateSteps(context, steps, shapeOf(context, known));
    let alive = sets[steps.length];
    if (steps.every(({ direction }) => direction === 'child')) {
      // Each node was reached from its one ancestor so many levels up, so the steps between need no second look.
      return mapRuns(context, (run) => {
        const reached = runAt(alive, run.level + steps.length);
        return reached && steps.length > 0 ? containing(run, reached.starts) : reached;
      });
    }
    for (let index = steps.length - 1; index >= 0; index--) {
      const direction = steps[index].direction as keyof typeof INVERSE;
      const origins = direction.endsWith('sibling') ? withSiblings(this.segment, sets[index]) : sets[index];
      if (direction === 'descendant-or-self' && steps[index].test.kind === null) {
        // An attribute reaches itself, but its ancestors do not reach it.
        const content = keepWhere(alive, (node) => this.segment.nodes.kind(node) !== Kind.Attribute);
        alive = union(intersect(origins, alive), levelJoin(this.segment, 'ancestor', content, candidatesOf(origins)));
      } else alive = levelJoin(this.segment, INVERSE[direction], alive, candidatesOf(origins), steps[index].test);
    }
    return alive;
  }

  private counting(context: LevelRuns, { steps, accepts }: Count, known: Known): LevelRuns {
    const counted = this.evaluateSteps(context, steps, shapeOf(context, known))[steps.length];
    const isChildPath = steps[0].direction === 'child';
    return mapRuns(context, (run) => {
      const below = counted.filter(({ level }) =>
        isChildPath ? level === run.level + steps.length : level > run.level,
      );
      return byCountInside(run, below, accepts);
    });
  }

  private equalTo(selection: LevelRuns, equality: Equality, test: NodeTest, line: PlanLine): LevelRuns {
    const { certain, possible } = this.lookUp(test, equality);
    const doubtful = mapRuns(selection, (run) => among(run, possible));
    line.operators.add('value index');
    line.estimate(Math.min(sizeOf(selection), certain.length + possible.length));
    line.entriesRead += certain.length + sizeOf(doubtful);
    return union(
      mapRuns(selection, (run) => among(run, certain)),
      this.checked(doubtful, equality),
    );
  }

  private holding(selection: LevelRuns, check: NodeCheck, line: PlanLine): LevelRuns {
    line.operators.add('filter');
    line.entriesRead += sizeOf(selection);
    return this.checked(selection, check);
  }

  private checked(selection: LevelRuns, { holds, holdsFor }: NodeCheck): LevelRuns {
    const { segment } = this;
    const { values } = segment;
    return keepWhere(selection, (node) => {
      const value = holdsFor && values.simpleBytes(node);
      return (value && holdsFor(value)) ?? holds({ segment, node, position: 1, size: 1 });
    });
  }
}
