// Evaluates steps and predicates a set at a time, within one segment.

import { inside } from '../labels/level-join.ts';
import { Kind } from '../labels/node-table.ts';
import {
  among,
  except,
  intersect,
  keepWhere,
  mapRuns,
  mergeAscending,
  type Selection,
  sizeOf,
  union,
} from '../labels/runs.ts';
import { stackJoin, wholeList } from '../labels/stack-join.ts';
import type { Segment } from '../segment/segment.ts';
import { levelJoin } from './axis-joins.ts';
import { withSiblings } from './axis-regions.ts';
import { NodeScan } from './axis-scans.ts';
import { candidatesOf, Lists } from './candidates.ts';
import { selectionOf } from './node-set.ts';
import type { NodeTest } from './node-test.ts';
import { type Shape, shapesOf } from './path-shapes.ts';
import type { JoinStrategy, Plan, PlanLine } from './plan.ts';
import { type Anchor, chooseAnchor, chooseOperator, FEW_NODES, isWholeList, lookUp, nodesBelow } from './planner.ts';
import { selectByPosition } from './positions.ts';
import {
  type Condition,
  type Direction,
  type Equality,
  type Focus,
  INVERSE,
  isDownward,
  type Predicate,
  type Step,
} from './steps.ts';

export class Selector {
  private readonly segment: Segment;
  private readonly strategy: JoinStrategy;
  private readonly plan: Plan;
  private readonly lists = new Map<Step, Lists>();

  constructor(segment: Segment, strategy: JoinStrategy, plan: Plan) {
    this.segment = segment;
    this.strategy = strategy;
    this.plan = plan;
  }

  select(context: Selection, steps: Step[]): Selection {
    return this.trace(context, steps)[steps.length];
  }

  /** `test` is one that every node of the selection passes, if one is known. */
  filter(selection: Selection, predicate: Predicate, test?: NodeTest): Selection {
    const line = this.plan.line(predicate.source);
    const kept = this.satisfying(
      selection,
      predicate.condition ?? { type: 'other', holds: predicate.holds },
      test,
      line,
    );
    line.matches += sizeOf(kept);
    return kept;
  }

  /** The context, then what each step leaves. */
  private trace(context: Selection, steps: Step[]): Selection[] {
    const { segment } = this;
    const below = this.strategy === 'AUTO' ? nodesBelow(segment, context) : 0;
    const startsAtDocuments = context.length === 1 && context[0].level < 0;
    const shapes = startsAtDocuments && below >= segment.manifest.pathCount - 1 ? shapesOf(segment, steps) : [];
    const anchor =
      below > FEW_NODES ? chooseAnchor(segment, context, steps, shapes, (step) => this.listsOf(step)) : undefined;
    const narrowed = anchor ? this.narrow(anchor, steps) : [];

    const sets = [context];
    for (const [index, step] of steps.entries()) {
      const line = this.plan.line(step.source);
      const from = sets[index];
      const candidates = narrowed[index];
      let reached: Selection;
      if (candidates) reached = levelJoin(segment, step.direction, from, candidatesOf(candidates));
      else if (shapes[index]) reached = this.reachByShape(step, shapes[index], context, from);
      else reached = this.reach(step, step.direction, from);
      line.matches += sizeOf(reached);
      sets.push(this.applyPredicates(step, from, reached));
    }
    return sets;
  }

  private listsOf(step: Step): Lists {
    const lists = this.lists.get(step) ?? new Lists(this.segment, step.test, this.plan.line(step.source));
    this.lists.set(step, lists);
    return lists;
  }

  /** The nodes that pass the step's test and lie in `direction` from the context. */
  private reach(step: Step, direction: Direction, context: Selection): Selection {
    const { segment, strategy } = this;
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
    if (operator === 'level join') return levelJoin(segment, direction, context, lists);
    return stackJoin(wholeList(context), lists.whole(), direction === 'child');
  }

  /** Takes whole lists where the path table shows that all of one matches, and joins only the other useful levels. */
  private reachByShape(step: Step, shape: Shape, documents: Selection, context: Selection): Selection {
    const { segment } = this;
    const lists = this.listsOf(step);
    const { operators } = this.plan.line(step.source);
    const isWhole = (level: number): boolean => isWholeList(lists, shape, level);
    const needsJoin = (level: number): boolean => shape.countAt.has(level) && !isWhole(level);
    const hasJoin = [...shape.countAt.keys()].some(needsJoin);
    const operator = chooseOperator(segment, step.direction, context, lists);
    if (operator === 'node scan' || (hasJoin && operator === 'stack join'))
      return this.reach(step, step.direction, context);

    const isEveryDocument = sizeOf(documents) === segment.documents.count;
    const whole = mapRuns(lists.read(isWhole), (run) => (isEveryDocument ? run : inside(documents[0], run)));
    if (whole.length > 0 || !hasJoin) operators.add('path table');
    if (!hasJoin) return whole;
    operators.add('level join');
    const read = (wanted: (level: number) => boolean): Selection =>
      lists.read((level) => needsJoin(level) && wanted(level));
    return union(whole, levelJoin(segment, step.direction, context, { read }));
  }

  /** Climbs from the anchor to the first step, and gives each step the few candidates that can still matter. */
  private narrow({ index, lookup }: Anchor, steps: Step[]): (Selection | undefined)[] {
    const chain = [...steps.slice(0, index + 1), ...(lookup?.steps ?? [])];
    const last = chain[chain.length - 1];
    const found = lookup && mergeAscending(lookup.matches.certain, lookup.matches.possible);
    const line = this.plan.line(last.source);
    line.operators.add(found ? 'value index' : 'level join');
    line.entriesRead += found?.length ?? 0;
    let nodes = found ? selectionOf(this.segment, found) : this.listsOf(last).read(() => true);

    const narrowed: (Selection | undefined)[] = [];
    for (let at = chain.length - 1; ; at--) {
      // Positions count siblings that lead nowhere too, so such a step keeps all its candidates.
      if (at === index || (at < index && chain[at].positional.length === 0)) narrowed[at] = nodes;
      if (at === 0) return narrowed;
      this.plan.line(chain[at - 1].source).operators.add('reverse join');
      nodes = this.climb(chain[at - 1], chain[at].direction === 'child' ? 'parent' : 'ancestor', nodes);
    }
  }

  private climb(step: Step, direction: Direction, nodes: Selection): Selection {
    const { segment } = this;
    const lists = step.test.isListed ? this.listsOf(step) : undefined;
    if (lists && chooseOperator(segment, direction, nodes, lists) === 'level join')
      return levelJoin(segment, direction, nodes, lists);
    return new NodeScan(segment, step.test, this.plan.line(step.source)).along(direction, nodes);
  }

  private applyPredicates(step: Step, context: Selection, reached: Selection): Selection {
    // After the last predicate that counts positions, the rest are plain filters again.
    const counting = step.positional.slice(0, step.positional.findLastIndex((predicate) => !predicate.condition) + 1);
    let kept = reached;
    for (const predicate of step.filters) kept = this.filter(kept, predicate, step.test);
    if (counting.length > 0) {
      const line = this.plan.line(counting[0].source);
      line.operators.add('position');
      line.entriesRead += sizeOf(kept);
      kept = selectByPosition(this.segment, step, counting, context, kept);
      line.matches += sizeOf(kept);
    }
    for (const predicate of step.positional.slice(counting.length)) kept = this.filter(kept, predicate, step.test);
    return kept;
  }

  private satisfying(
    selection: Selection,
    condition: Condition,
    test: NodeTest | undefined,
    line: PlanLine,
  ): Selection {
    if (selection.length === 0) return selection;
    switch (condition.type) {
      case 'and':
        return this.satisfying(this.satisfying(selection, condition.left, test, line), condition.right, test, line);
      case 'or': {
        const first = this.satisfying(selection, condition.left, test, line);
        return union(first, this.satisfying(except(selection, first), condition.right, test, line));
      }
      case 'not':
        return except(selection, this.satisfying(selection, condition.operand, test, line));
      case 'exists':
        line.operators.add('semi-join');
        return this.leadingSomewhere(selection, condition.steps);
      case 'equals':
        if (condition.elementsOnly && test?.kind === Kind.Attribute) return [];
        if (test?.isListed && sizeOf(selection) > FEW_NODES) return this.equalTo(selection, condition, test, line);
        return this.holding(selection, condition.holds, line);
      case 'other':
        return this.holding(selection, condition.holds, line);
    }
  }

  /** The context nodes from which `steps` select something: forwards to the end, then back along the inverse axes. */
  private leadingSomewhere(context: Selection, steps: Step[]): Selection {
    const sets = this.trace(context, steps);
    let alive = sets[steps.length];
    for (let index = steps.length - 1; index >= 0; index--) {
      const direction = steps[index].direction as keyof typeof INVERSE;
      const origins = direction.endsWith('sibling') ? withSiblings(this.segment, sets[index]) : sets[index];
      if (direction === 'descendant-or-self' && steps[index].test.kind === null) {
        // An attribute reaches itself, but its ancestors do not reach it.
        const content = keepWhere(alive, (node) => this.segment.nodes.kind(node) !== Kind.Attribute);
        alive = union(intersect(origins, alive), levelJoin(this.segment, 'ancestor', content, candidatesOf(origins)));
      } else alive = levelJoin(this.segment, INVERSE[direction], alive, candidatesOf(origins));
    }
    return alive;
  }

  private equalTo(selection: Selection, { value, holds }: Equality, test: NodeTest, line: PlanLine): Selection {
    const { certain, possible } = lookUp(this.segment, test, value);
    line.operators.add('value index');
    line.entriesRead += certain.length;
    const doubtful = mapRuns(selection, (run) => among(run, possible));
    return union(
      mapRuns(selection, (run) => among(run, certain)),
      doubtful.length > 0 ? this.holding(doubtful, holds, line) : [],
    );
  }

  private holding(selection: Selection, holds: (focus: Focus) => boolean, line: PlanLine): Selection {
    const { segment } = this;
    line.operators.add('filter');
    line.entriesRead += sizeOf(selection);
    return keepWhere(selection, (node) => holds({ segment, node, position: 1, size: 1 }));
  }
}
