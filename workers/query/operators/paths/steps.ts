// Compiles axis steps and their predicates into the form that both the joins and the walks run.

import { Kind } from '../../../nodes/node-table.ts';
import { attempt } from '../../errors.ts';
import { type Atomic, untagged } from '../../items/atomic.ts';
import { effectiveBoolean } from '../../items/atomise.ts';
import { matchesNode } from '../../items/matching.ts';
import { compareNumbers, isNumeric } from '../../items/numeric/numbers.ts';
import { countOf, isAtomic, itemAt, type Sequence } from '../../items/sequence.ts';
import type { NodeType } from '../../items/sequence-types.ts';
import type { Bound, NodeFocus, PositionRange, Predicate, Step } from '../../joins/steps.ts';
import { isCall } from '../../plan/building.ts';
import { dependenciesOf } from '../../plan/dependencies.ts';
import type { AxisStep, Expression } from '../../plan/expressions.ts';
import { labelOf, type PlanLabel } from '../../plan/plan-report.ts';
import { isPositional } from '../../plan/rewrites/simplify.ts';
import { mayBeNumeric } from '../../plan/static-types.ts';
import { NodeTest } from '../../trees/node-test.ts';
import { compileCondition } from '../control.ts';
import type { Focus } from '../machine.ts';
import type { Compiler, Evaluate } from '../operator.ts';
import { compileSetCondition, oriented, unconverted } from './conditions.ts';

const START: Bound = { offset: 1, fromEnd: false };
const END: Bound = { offset: 0, fromEnd: true };

export function compileSteps(compiler: Compiler, written: AxisStep[]): Step[] {
  return written.flatMap((step) => compileStep(compiler, step));
}

function compileStep(compiler: Compiler, written: AxisStep): Step[] {
  const { isAtAnyDepth, at, test: type } = written;
  // An attribute is no descendant of anything, but is its own self.
  const axis = written.axis === 'descendant-or-self' && type.nodeKind === Kind.Attribute ? 'self' : written.axis;
  const predicates: Predicate[] = written.predicates.map((predicate) => compilePredicate(compiler, predicate));
  const source = labelOf(at);
  if (type.annotation || type.element) predicates.unshift(typePredicate(type, source));
  const firstPositional = predicates.findIndex((predicate) => !predicate.condition);
  const split = firstPositional < 0 ? predicates.length : firstPositional;
  const isChild = axis === 'child' || axis === 'attribute';
  const step: Step = {
    source,
    direction: isChild ? (isAtAnyDepth ? 'descendant' : 'child') : axis,
    countsPerParent: isChild,
    test: NodeTest.on(axis, type),
    filters: predicates.slice(0, split),
    positional: predicates.slice(split),
  };
  const own = axis === 'self' && step.test.kind === null && predicates.length === 0 ? [] : [step];
  if (!isAtAnyDepth || isChild) return own;
  step.source = labelOf({ ...at, from: at.from + '//'.length });
  const anyNode: Step = {
    source: labelOf({ ...at, to: at.from + '//'.length }),
    direction: 'descendant-or-self',
    countsPerParent: false,
    test: new NodeTest(null),
    filters: [],
    positional: [],
  };
  return [anyNode, ...own];
}

/** For the parts of a kind test that a name and a kind do not cover. */
function typePredicate(type: NodeType, source: PlanLabel): Predicate {
  const holds = ({ segment, node }: NodeFocus): boolean => matchesNode(segment, node, type);
  return { source, holds, condition: { type: 'other', holds } };
}

/** A predicate that can be applied to any item. */
export interface ItemPredicate extends Predicate {
  holds: (focus: NonNullable<Focus>) => boolean;
}

export function compilePredicate(compiler: Compiler, expression: Expression): ItemPredicate {
  const label = labelOf(expression.at);
  const source = { at: label.at - 0.5, text: `[${label.text}]` };
  return compiler.inLoop((): ItemPredicate => {
    const test = compileCondition(compiler, expression);
    if (!isPositional(expression)) return { source, holds: test, condition: compileSetCondition(compiler, expression) };
    const { evaluate } = compiler.compile(expression);
    const rangeOf = compileRange(compiler, expression);
    const holds = mayBeNumeric(expression)
      ? (focus: NonNullable<Focus>) => selects(evaluate(focus), focus.position)
      : test;
    if (typeof rangeOf !== 'function') return { source, holds, range: rangeOf };
    return {
      source,
      holds,
      get range() {
        return rangeOf();
      },
    };
  });
}

function numberIn(value: Sequence): Atomic | undefined {
  const item = itemAt(value, 0);
  const atom = item !== undefined && isAtomic(item) ? untagged(item) : undefined;
  return isNumeric(atom) && countOf(value) === 1 ? atom : undefined;
}

function selects(value: Sequence, position: number): boolean {
  if (typeof value === 'number') return value === position;
  const number = numberIn(value);
  return isNumeric(number) ? compareNumbers(number, BigInt(position)) === 0 : effectiveBoolean(value);
}

/** Known when the query is compiled, or else found from the variables each time that it is needed. */
type Late<Value> = Value | undefined | (() => Value | undefined);

function mapLate<From extends object, To>(late: Late<From>, change: (value: From) => To): Late<To> {
  if (typeof late !== 'function') return late && change(late);
  return () => {
    const value = (late as () => From | undefined)();
    return value && change(value);
  };
}

function compileRange(compiler: Compiler, expression: Expression): Late<PositionRange> {
  if (mayBeNumeric(expression))
    return mapLate(compileBound(compiler, expression), (bound) => ({ first: bound, last: bound }));
  const [symbol, other] = oriented(expression, (side) => isCall(unconverted(side), 'fn:position')) ?? [];
  if (!symbol || !other || symbol === '!=') return undefined;
  return mapLate(compileBound(compiler, other), (bound) => {
    const shifted = { ...bound, offset: bound.offset + (symbol === '<' ? -1 : symbol === '>' ? 1 : 0) };
    return { first: symbol[0] === '<' ? START : shifted, last: symbol[0] === '>' ? END : shifted };
  });
}

function compileBound(compiler: Compiler, expression: Expression): Late<Bound> {
  const isLast = (operand: Expression): boolean => isCall(unconverted(operand), 'fn:last');
  if (isLast(expression)) return END;
  if (expression.op === 'arithmetic' && expression.operator === '-' && isLast(expression.operands[0])) {
    const [, subtracted] = expression.operands;
    if (dependenciesOf(subtracted).usesFocus) return undefined;
    return mapLate(compileBound(compiler, subtracted), ({ offset }) => ({ offset: -offset, fromEnd: true }));
  }
  if (dependenciesOf(expression).usesFocus) return undefined;
  const evaluate: Evaluate = compiler.compile(expression).evaluate;
  const bound = (): Bound | undefined => {
    const value = attempt(() => numberIn(evaluate(undefined)));
    const isWhole = typeof value === 'bigint' || Number.isInteger(value);
    return isWhole ? { offset: Number(value), fromEnd: false } : undefined;
  };
  return expression.op === 'literal' ? bound() : bound;
}
