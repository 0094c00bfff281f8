// Turns steps and predicates into the forms that can run on whole sets.

import { Kind } from '../../nodes/node-table.ts';
import type { Origin } from '../joins/invariants.ts';
import type { SimplePath } from '../joins/simple-paths.ts';
import {
  type Bound,
  type Condition,
  type Equality,
  type Focus,
  isDownward,
  type NodeCheck,
  type PositionRange,
  type Predicate,
  type Step,
} from '../joins/steps.ts';
import { comparisonTest, textTest } from '../joins/value-tests.ts';
import { walkSteps } from '../joins/walk.ts';
import { type Comparison, type Expression, operandsOf, type StepSyntax } from '../syntax/syntax.ts';
import { stringValueOf } from '../values/data-model.ts';
import { NodeTest } from '../values/node-test.ts';
import type { StaticContext } from '../xpath1/static-context.ts';
import { type Atom, compareAtoms, MIRRORED, toBoolean, type Value, type ValueType } from '../xpath1/values.ts';

export interface Compiled {
  type: ValueType;
  /** Without a focus, the context is every document in scope. */
  evaluate: (focus: Focus | undefined) => Value;
  /** Set if the value is known already. */
  constant?: Atom;
  /** Set if it is such a path. */
  near?: SimplePath;
  /** Set if the value depends on the focus only through some of its ancestors. */
  origin?: Origin;
}

const START: Bound = { offset: 1, fromEnd: false };
const END: Bound = { offset: 0, fromEnd: true };

export class StepCompiler {
  private readonly context: StaticContext;
  private readonly compile: (expression: Expression) => Compiled;
  /** A predicate is compiled whole and as a condition. Sharing its steps keeps that linear, and the plan single. */
  private readonly compiled = new Map<StepSyntax[], Step[]>();

  constructor(context: StaticContext, compile: (expression: Expression) => Compiled) {
    this.context = context;
    this.compile = compile;
  }

  steps(written: StepSyntax[]): Step[] {
    const steps = this.compiled.get(written) ?? written.flatMap((step) => this.step(step));
    this.compiled.set(written, steps);
    return steps;
  }

  private step(written: StepSyntax): Step[] {
    const { separator, axis, from, testEnd } = written;
    const predicates = written.predicates.map((predicate) => this.predicate(predicate));
    const firstPositional = predicates.findIndex((predicate) => !predicate.condition);
    const split = firstPositional < 0 ? predicates.length : firstPositional;
    const isChild = axis === 'child' || axis === 'attribute';
    const step: Step = {
      source: this.context.source(from, testEnd),
      direction: isChild ? (separator === '//' ? 'descendant' : 'child') : axis,
      countsPerParent: isChild,
      test: this.context.nodeTest(written),
      filters: predicates.slice(0, split),
      positional: predicates.slice(split),
    };
    const own = axis === 'self' && step.test.kind === null && predicates.length === 0 ? [] : [step];
    if (separator !== '//' || isChild) return own;
    step.source = this.context.source(from + separator.length, testEnd);
    const source = this.context.source(from, from + separator.length);
    return [
      {
        source,
        direction: 'descendant-or-self',
        countsPerParent: false,
        test: new NodeTest(null),
        filters: [],
        positional: [],
      },
      ...own,
    ];
  }

  predicate(expression: Expression): Predicate {
    const { type, evaluate } = this.compile(expression);
    const source = { at: expression.from - 0.5, text: `[${this.context.text.slice(expression.from, expression.to)}]` };
    if (type === 'number') {
      const bound = this.bound(expression);
      return {
        source,
        holds: (focus) => evaluate(focus) === focus.position,
        range: bound && { first: bound, last: bound },
      };
    }
    const holds = (focus: Focus): boolean => toBoolean(evaluate(focus));
    return usesPosition(expression)
      ? { source, holds, range: this.range(expression) }
      : { source, holds, condition: this.condition(expression) };
  }

  private bound(expression: Expression): Bound | undefined {
    const { constant } = this.compile(expression);
    if (Number.isInteger(constant)) return { offset: Number(constant), fromEnd: false };
    if (isCall(expression, 'last')) return END;
    if (expression.type !== 'arithmetic' || expression.operator !== '-' || !isCall(expression.left, 'last'))
      return undefined;
    const subtracted = this.bound(expression.right);
    return subtracted && !subtracted.fromEnd ? { offset: -subtracted.offset, fromEnd: true } : undefined;
  }

  private range(expression: Expression): PositionRange | undefined {
    if (expression.type !== 'comparison') return undefined;
    const [operator, other] = oriented(expression, (side) => isCall(side, 'position')) ?? [];
    const bound = other && this.bound(other);
    if (!bound || operator === '!=') return undefined;
    const shifted = { ...bound, offset: bound.offset + (operator === '<' ? -1 : operator === '>' ? 1 : 0) };
    return { first: operator?.[0] === '<' ? START : shifted, last: operator?.[0] === '>' ? END : shifted };
  }

  private condition(expression: Expression): Condition {
    const { evaluate } = this.compile(expression);
    return this.joinable(expression) ?? { type: 'other', holds: (focus) => toBoolean(evaluate(focus)) };
  }

  private joinable(expression: Expression): Condition | undefined {
    switch (expression.type) {
      case 'logic':
        return {
          type: expression.operator,
          left: this.condition(expression.left),
          right: this.condition(expression.right),
        };
      case 'union':
        return { type: 'or', left: this.condition(expression.left), right: this.condition(expression.right) };
      case 'path': {
        const steps = this.joinableSteps(expression);
        return steps && { type: 'exists', steps };
      }
      case 'comparison':
        return this.comparisonWithConstant(expression) ?? this.comparisonOfCount(expression);
      case 'call': {
        const { name, operands } = expression;
        const isOfNodes = (name === 'exists' || name === 'empty') && this.compile(operands[0]).type === 'node-set';
        if (!isOfNodes && name !== 'not' && name !== 'boolean') return this.textCall(expression);
        const operand = this.condition(operands[0]);
        return name === 'not' || name === 'empty' ? { type: 'not', operand } : operand;
      }
      default:
        return undefined;
    }
  }

  /** A semi-join forgets which context node led where, so positions must not depend on that. */
  private joinableSteps(expression: Expression): Step[] | undefined {
    if (expression.type !== 'path' || expression.start !== 'context') return undefined;
    const steps = this.steps(expression.steps);
    const isJoinable = (step: Step): boolean =>
      step.direction !== 'namespace' && (step.countsPerParent || step.positional.length === 0);
    return steps.every(isJoinable) ? steps : undefined;
  }

  /** `a/b = 'x'` holds just when `a/b[. = 'x']` selects something. */
  private comparisonWithConstant(expression: Extract<Expression, { type: 'comparison' }>): Condition | undefined {
    const [operator, other, path] = oriented(expression, (side) => side.type === 'path') ?? [];
    const constant = other && this.compile(other).constant;
    const steps = path && this.joinableSteps(path);
    if (!operator || !steps || constant === undefined || typeof constant === 'boolean') return undefined;
    const holds = (focus: Focus): boolean => compareAtoms(operator, stringValueOf(focus.segment, focus.node), constant);
    const check = { holds, holdsFor: comparisonTest(operator, constant) };
    if (operator !== '=' || typeof constant !== 'string')
      return this.narrowed(expression, steps, { type: 'other', ...check });

    // For an element with nothing but text in it, `text() = 'x'` is `. = 'x'`, which the value index serves.
    const last = steps.at(-1);
    const isOwnText =
      last?.direction === 'child' && last.test.kind === Kind.Text && last.filters.length + last.positional.length === 0;
    if (!isOwnText || constant === '')
      return this.narrowed(expression, steps, { type: 'equals', value: constant, ...check });
    const hasText = (focus: Focus): boolean =>
      walkSteps(focus.segment, [focus.node], [last]).some((node) => holds({ ...focus, node }));
    const equality: Equality = { type: 'equals', value: constant, holds: hasText, elementsOnly: true };
    return this.narrowed(expression, steps.slice(0, -1), equality);
  }

  /** `contains(a, 'x')` holds just when `a[1][contains(., 'x')]` selects something, and so do its kin. */
  private textCall(expression: Extract<Expression, { type: 'call' }>): Condition | undefined {
    const { name, operands } = expression;
    const constant = operands.length === 2 ? this.compile(operands[1]).constant : undefined;
    const holdsFor = typeof constant === 'string' && constant !== '' ? textTest(name, constant) : undefined;
    const steps = holdsFor && this.joinableSteps(operands[0]);
    if (!holdsFor || !steps || steps.length > 1 || steps.some(({ direction }) => direction !== 'child'))
      return undefined;
    const holds = ({ segment, node }: Focus): boolean => {
      const bytes = Buffer.from(stringValueOf(segment, node));
      return holdsFor({ bytes, from: 0, to: bytes.length });
    };
    const source = { text: '[1]', at: operands[0].to };
    const first = { source, holds: ({ position }: Focus) => position === 1, range: { first: START, last: START } };
    const firsts = steps.map((step) => ({ ...step, positional: [...step.positional, first] }));
    return this.narrowed(expression, firsts, { type: 'other', holds, holdsFor });
  }

  /** Holds where `steps` lead to a node that meets `condition`. */
  private narrowed({ from, to }: Expression, steps: Step[], condition: Condition & NodeCheck): Condition {
    const last = steps.at(-1);
    if (!last) return condition;
    const added = { source: { ...this.context.source(from, to), at: to }, holds: condition.holds, condition };
    const list = last.positional.length > 0 ? 'positional' : 'filters';
    return { type: 'exists', steps: [...steps.slice(0, -1), { ...last, [list]: [...last[list], added] }] };
  }

  private comparisonOfCount(expression: Extract<Expression, { type: 'comparison' }>): Condition | undefined {
    const [operator, other, call] = oriented(expression, (side) => isCall(side, 'count')) ?? [];
    const constant = other && this.compile(other).constant;
    const steps = call?.type === 'call' ? this.joinableSteps(call.operands[0]) : undefined;
    if (!operator || constant === undefined || !steps?.length) return undefined;
    const isCountable =
      steps.length === 1 ? isDownward(steps[0]) : steps.every(({ direction }) => direction === 'child');
    return isCountable
      ? { type: 'count', steps, accepts: (count) => compareAtoms(operator, count, constant) }
      : undefined;
  }
}

function isCall(expression: Expression, name: string): boolean {
  return expression.type === 'call' && expression.name === name;
}

function usesPosition(expression: Expression): boolean {
  return isCall(expression, 'position') || isCall(expression, 'last') || operandsOf(expression).some(usesPosition);
}

/** Reads a comparison with the side that `isSubject` on the left. */
function oriented(
  { operator, left, right }: Extract<Expression, { type: 'comparison' }>,
  isSubject: (side: Expression) => boolean,
): [operator: Comparison, other: Expression, subject: Expression] | undefined {
  if (isSubject(left)) return [operator, right, left];
  return isSubject(right) ? [MIRRORED[operator], left, right] : undefined;
}
