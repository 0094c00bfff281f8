// Follows steps a set at a time, within one segment.

import { containedIn } from '../../nodes/joins/level-join.ts';
import { among, type LevelRuns, mapRuns, mergeAscending, type Run, sizeOf, union } from '../../nodes/joins/runs.ts';
import { stackJoin, wholeList } from '../../nodes/joins/stack-join.ts';
import type { Segment } from '../../segment/segment.ts';
import type { JoinStrategy, PlanReport } from '../plan/plan-report.ts';
import { levelRunsOf } from '../trees/node-set.ts';
import { levelJoin } from './axis-joins.ts';
import { NodeScan } from './axis-scans.ts';
import { type Known, PredicateEvaluator } from './conditions.ts';
import { DOCUMENTS, matchPathSummary, type PathSummaryMatch } from './path-summary.ts';
import { type Anchor, chooseAnchor, chooseOperator, FEW_NODES, nodesBelow } from './planner.ts';
import { selectByPosition } from './positions.ts';
import { type Candidates, candidatesOf, PostingLists } from './posting-lists.ts';
import { type Direction, isDownward, type Step } from './steps.ts';

/** Nodes that are further apart than this in a posting list are looked up in the node table. */
const SPARSEST_IN_LIST = 64;

export class JoinEvaluator {
  readonly conditions: PredicateEvaluator;
  private readonly segment: Segment;
  private readonly strategy: JoinStrategy;
  private readonly plan: PlanReport;
  private readonly lists = new Map<Step, PostingLists>();

  constructor(segment: Segment, strategy: JoinStrategy, plan: PlanReport) {
    this.segment = segment;
    this.strategy = strategy;
    this.plan = plan;
    this.conditions = new PredicateEvaluator(segment, plan, (context, steps, origin) =>
      this.evaluateSteps(context, steps, this.shapesFrom(context, origin, steps)),
    );
  }

  select(context: LevelRuns, steps: Step[]): LevelRuns {
    const { segment } = this;
    if (context.length !== 1 || context[0].level >= 0) return this.evaluateSteps(context, steps, [])[steps.length];
    const shapes = this.shapesFrom(context, DOCUMENTS, steps);
    if (sizeOf(context) < segment.documents.count)
      return this.evaluateSteps(context, steps, shapes, context[0])[steps.length];
    const direct = this.takeDirectly(steps, shapes);
    return direct ?? this.evaluateSteps(context, steps, shapes)[steps.length];
  }

  private shapesFrom(context: LevelRuns, origin: PathSummaryMatch | undefined, steps: Step[]): PathSummaryMatch[] {
    const { segment } = this;
    const isWorthIt = this.strategy === 'AUTO' && nodesBelow(segment, context) >= segment.manifest.pathCount - 1;
    return origin && isWorthIt ? matchPathSummary(segment, origin, steps) : [];
  }

  /** A path with no predicate, through every document, needs the lists of its last step alone. */
  private takeDirectly(steps: Step[], shapes: PathSummaryMatch[]): LevelRuns | undefined {
    const [last, shape] = [steps.at(-1), shapes[steps.length - 1]];
    if (!last || !shape?.isExact || last.filters.length + last.positional.length > 0) return undefined;
    const lists = this.listsOf(last);
    const access = lists.accessTo(shape.paths);
    if ([...access.values()].includes('join')) return undefined;
    for (const [index, step] of steps.entries()) {
      const line = this.listsOf(step).line;
      line.ran('path table', this.nodesOn(shapes[index]));
      line.estimate(this.nodesOn(shapes[index]));
    }
    return lists.narrowed(access).read(() => true);
  }

  /** The context, then what each step leaves. `documents` are those in scope, if the shapes start at only some. */
  private evaluateSteps(context: LevelRuns, steps: Step[], shapes: PathSummaryMatch[], documents?: Run): LevelRuns[] {
    const { segment } = this;
    const below = this.strategy === 'AUTO' ? nodesBelow(segment, context) : 0;
    const anchor =
      below > FEW_NODES
        ? chooseAnchor(segment, context, steps, shapes, (step) => this.listsOf(step), this.conditions.lookUp)
        : undefined;
    const narrowed = anchor ? this.narrow(anchor, steps) : [];

    const sets = [context];
    for (const [index, step] of steps.entries()) {
      const from = sets[index];
      const [candidates, shape] = [narrowed[index], shapes[index]];
      const line = this.plan.line(step.source);
      const started = performance.now();
      let reached: LevelRuns;
      if (candidates) reached = levelJoin(segment, step.direction, from, candidatesOf(candidates));
      else if (shape) reached = this.evaluateAxisByPaths(step, shape, documents, from);
      else reached = this.evaluateAxis(step, from);
      line.matches += sizeOf(reached);
      line.milliseconds += performance.now() - started;
      if (candidates) line.estimate(sizeOf(candidates));
      else if (shape) line.estimate(this.nodesOn(shape));
      else if (step.test.isListed && below > 0)
        line.estimate((this.listsOf(step).size * below) / segment.manifest.nodeCount);
      const isWhole = shape?.isExact === true && !documents && !anchor;
      const known = { test: step.test, paths: shape?.paths, whole: isWhole ? reached : undefined };
      sets.push(this.applyPredicates(step, from, reached, known));
    }
    return sets;
  }

  private nodesOn({ paths }: PathSummaryMatch): number {
    const { count } = this.segment.paths;
    return paths.reduce((sum, path) => sum + count[path], 0);
  }

  private listsOf(step: Step): PostingLists {
    const lists = this.lists.get(step) ?? new PostingLists(this.segment, step.test, this.plan.line(step.source));
    this.lists.set(step, lists);
    return lists;
  }

  /** The nodes that pass the step's test and lie on its axis from the context. */
  private evaluateAxis(step: Step, context: LevelRuns): LevelRuns {
    const { segment, strategy } = this;
    const { direction } = step;
    const line = this.plan.line(step.source);
    const lists = step.test.isListed ? this.listsOf(step) : undefined;
    const fixed = strategy === 'STACK' && isDownward(step) ? 'stack join' : 'level join';
    const operator = !lists
      ? 'node scan'
      : strategy === 'AUTO'
        ? chooseOperator(segment, direction, context, lists)
        : fixed;
    line.operators.add(operator);
    if (context.length === 0) return [];
    if (!lists || operator === 'node scan') return new NodeScan(segment, step.test, line).along(direction, context);
    if (operator === 'level join') return levelJoin(segment, direction, context, lists, step.test);
    return stackJoin(wholeList(context), lists.whole(), direction === 'child');
  }

  /**
   * Takes lists as they are where the path table shows that all of one matches, and joins only the other useful
   * levels. `documents` are those in scope, unless all are.
   */
  private evaluateAxisByPaths(
    step: Step,
    shape: PathSummaryMatch,
    documents: Run | undefined,
    context: LevelRuns,
  ): LevelRuns {
    const { segment } = this;
    const lists = this.listsOf(step);
    const { operators } = this.plan.line(step.source);
    const access = lists.accessTo(shape.paths);
    const needsJoin = (level: number): boolean => !shape.isExact || access.get(level) === 'join';
    const hasJoin = [...access.keys()].some(needsJoin);
    const operator = chooseOperator(segment, step.direction, context, lists);
    if (operator === 'node scan' || (hasJoin && operator === 'stack join')) return this.evaluateAxis(step, context);

    const candidates = lists.narrowed(access);
    const taken = candidates.read((level) => !needsJoin(level));
    const whole = documents ? mapRuns(taken, (run) => containedIn(documents, run)) : taken;
    if (whole.length > 0 || !hasJoin) operators.add('path table');
    if (!hasJoin) return whole;
    operators.add('level join');
    const read: Candidates['read'] = (wanted) => candidates.read((level) => needsJoin(level) && wanted(level));
    return union(whole, levelJoin(segment, step.direction, context, { read }));
  }

  /** Climbs from the anchor to the first step, and gives each step the few candidates that can still matter. */
  private narrow({ index, lookup }: Anchor, steps: Step[]): (LevelRuns | undefined)[] {
    const chain = [...steps.slice(0, index + 1), ...(lookup?.steps ?? [])];
    const last = chain[chain.length - 1];
    const found = lookup && mergeAscending(lookup.matches.certain, lookup.matches.possible);
    const line = this.plan.line(last.source);
    line.operators.add(found ? 'value index' : 'level join');
    line.entriesRead += found?.length ?? 0;
    let nodes = found ? this.runsOf(found, last) : this.listsOf(last).read(() => true);

    const narrowed: (LevelRuns | undefined)[] = [];
    for (let at = chain.length - 1; ; at--) {
      // Positions count siblings that lead nowhere too, so such a step keeps all its candidates.
      if (at === index || (at < index && chain[at].positional.length === 0)) narrowed[at] = nodes;
      if (at === 0) return narrowed;
      this.plan.line(chain[at - 1].source).operators.add('reverse join');
      nodes = this.reverseJoin(chain[at - 1], chain[at].direction === 'child' ? 'parent' : 'ancestor', nodes);
    }
  }

  /** The regions of nodes that pass a step's test. If they are dense in its lists, those are quicker than the node table. */
  private runsOf(nodes: Int32Array, step: Step): LevelRuns {
    const lists = this.listsOf(step);
    if (nodes.length <= FEW_NODES || nodes.length * SPARSEST_IN_LIST < lists.size)
      return levelRunsOf(this.segment, nodes);
    return mapRuns(
      lists.read(() => true),
      (run) => among(run, nodes),
    );
  }

  private reverseJoin(step: Step, direction: Direction, nodes: LevelRuns): LevelRuns {
    const { segment } = this;
    const lists = step.test.isListed ? this.listsOf(step) : undefined;
    if (lists && chooseOperator(segment, direction, nodes, lists) === 'level join')
      return levelJoin(segment, direction, nodes, lists);
    return new NodeScan(segment, step.test, this.plan.line(step.source)).along(direction, nodes);
  }

  private applyPredicates(step: Step, context: LevelRuns, reached: LevelRuns, known: Known): LevelRuns {
    // After the last predicate that counts positions, the rest are plain filters again.
    const counting = step.positional.slice(0, step.positional.findLastIndex((predicate) => !predicate.condition) + 1);
    let kept = reached;
    for (const predicate of step.filters) kept = this.conditions.filter(kept, predicate, known);
    if (counting.length > 0) {
      const line = this.plan.line(counting[0].source);
      line.operators.add('position');
      line.entriesRead += sizeOf(kept);
      kept = selectByPosition(this.segment, step, counting, context, kept);
      line.matches += sizeOf(kept);
    }
    for (const predicate of step.positional.slice(counting.length))
      kept = this.conditions.filter(kept, predicate, known);
    return kept;
  }
}
