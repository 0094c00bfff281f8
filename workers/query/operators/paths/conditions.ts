// Finds the form in which a predicate can run on a whole set: as semi-joins, counts and look-ups in the value index.

import { Kind } from '../../../nodes/node-table.ts';
import type { Segment } from '../../../segment/segment.ts';
import type { ColumnSource } from '../../columns/column-source.ts';
import { attempt } from '../../errors.ts';
import { type Atomic, Untyped } from '../../items/atomic.ts';
import { atomsOf, typedValueOf } from '../../items/atomise.ts';
import { CODEPOINT } from '../../items/collations/collation.ts';
import { compareGenerally, compareValues } from '../../items/comparison.ts';
import { isNumeric, toDouble } from '../../items/numeric/numbers.ts';
import { countOf, type Sequence } from '../../items/sequence.ts';
import {
  type Condition,
  type Equality,
  isDownward,
  type NodeCheck,
  type NodeFocus,
  type Predicate,
  type Step,
} from '../../joins/steps.ts';
import { comparisonTest, strictNumberTest, textTest } from '../../joins/value-tests.ts';
import { walkSteps } from '../../joins/walk.ts';
import { contextItem, isCall } from '../../plan/building.ts';
import { isColumnar } from '../../plan/columnar.ts';
import { CODEPOINT_COLLATION } from '../../plan/context.ts';
import { dependenciesOf } from '../../plan/dependencies.ts';
import type { Expression, ExpressionOf } from '../../plan/expressions.ts';
import { labelOf } from '../../plan/plan-report.ts';
import { givesNodes, staticTypeOf } from '../../plan/static-types.ts';
import type { Comparison } from '../../syntax/syntax.ts';
import { stringValueOf } from '../../trees/data-model.ts';
import { compareAtoms, MIRRORED, toNumber } from '../../xpath1/values.ts';
import { compileColumn } from '../column-operators.ts';
import { compileCondition } from '../control.ts';
import type { Compiler } from '../operator.ts';

/** With more values than this, one pass with a hash table beats a look-up in the index for each. */
const MAX_LOOKUPS = 64;
const TEXT_FUNCTIONS = new Set(['fn:contains', 'fn:starts-with', 'fn:ends-with']);
const FIRST = { offset: 1, fromEnd: false };

type AnyComparison = ExpressionOf<'generalComparison' | 'valueComparison' | 'xpath1Comparison'>;

const isComparison = (expression: Expression): expression is AnyComparison =>
  expression.op === 'generalComparison' || expression.op === 'valueComparison' || expression.op === 'xpath1Comparison';

/** XPath 1.0 wraps counts and positions, which are integers, to make them doubles. */
export const unconverted = (expression: Expression): Expression =>
  expression.op === 'xpath1Conversion' && expression.to === 'number' ? expression.operands[0] : expression;

/** Reads a comparison with the side that `isSubject` on the left. */
export function oriented(
  expression: Expression,
  isSubject: (side: Expression) => boolean,
): [operator: Comparison, other: Expression, subject: Expression] | undefined {
  if (!isComparison(expression)) return undefined;
  const [left, right] = expression.operands;
  if (isSubject(left)) return [expression.operator, right, left];
  return isSubject(right) ? [MIRRORED[expression.operator], left, right] : undefined;
}

/** For a predicate that does not depend on position. */
export function compileSetCondition(compiler: Compiler, expression: Expression): Condition {
  const nodeByNode: Condition = { type: 'other', holds: compileCondition(compiler, expression) };
  const { machine } = compiler;
  const condition = (machine.uses('semiJoins') && joinable(compiler, expression, nodeByNode)) || nodeByNode;
  return (machine.uses('columns') && onColumn(compiler, expression, condition)) || condition;
}

/** Whether the value index or a count of list entries serves the condition, which is better than a column. */
function isIndexed(condition: Condition): boolean {
  if (condition.type === 'late') return isIndexed(condition.resolve());
  if (condition.type === 'and') return isIndexed(condition.left);
  if (condition.type !== 'exists') return condition.type === 'equals' || condition.type === 'count';
  const { filters = [], positional = [] } = condition.steps.at(-1) ?? {};
  return [...filters, ...positional].at(-1)?.condition?.type === 'equals';
}

function onColumn(compiler: Compiler, expression: Expression, otherwise: Condition): Condition | undefined {
  const [symbol, other, subject] = oriented(expression, (side) => dependenciesOf(side).usesFocus) ?? [];
  if (!symbol || !other || !subject || !isComparison(expression) || !isColumnar(subject)) return undefined;
  const isXPath1 = expression.op === 'xpath1Comparison';
  if (isXPath1 ? givesNodes(other) : expression.context.defaultCollation !== CODEPOINT_COLLATION) return undefined;
  const test = compileCondition(compiler, expression);
  const holds = (segment: Segment, node: number): boolean => test({ segment, node, position: 1, size: 1 });
  const sources = new Map<Expression, ColumnSource>();
  const numbers = isXPath1 ? xpath1Numbers(subject) : subject;
  return withValueOf(compiler, other, otherwise, (given) => {
    if (isIndexed(otherwise) || (given.length !== 1 && expression.op !== 'generalComparison')) return undefined;
    const [key, values] = isXPath1 ? (xpath1Operands(symbol, subject, numbers, given[0]) ?? []) : [subject, given];
    if (!key || !values) return undefined;
    const source = sources.get(key) ?? compileColumn(compiler, key);
    sources.set(key, source);
    const comparison = { source, operator: symbol, values, isGeneral: expression.op !== 'valueComparison', holds };
    return { type: 'column', comparison, otherwise };
  });
}

function xpath1Numbers(subject: Expression): Expression {
  const { at } = subject;
  const numberOf = (operand: Expression): Expression => ({
    op: 'xpath1Conversion',
    to: 'number',
    operands: [operand],
    at,
  });
  return givesNodes(subject)
    ? { op: 'simpleMap', operands: [subject, numberOf(contextItem(at))], at }
    : numberOf(subject);
}

/** XPath 1.0 compares strings only for equality, and only if neither side is a number. Booleans get no column. */
function xpath1Operands(
  symbol: Comparison,
  subject: Expression,
  numbers: Expression,
  value: Atomic,
): [Expression, Atomic[]] | undefined {
  const { item } = staticTypeOf(subject);
  const type = item.kind === 'atomic' ? item.name : 'string';
  if (type === 'boolean' || (typeof value !== 'string' && typeof value !== 'number')) return undefined;
  const isOfText = type === 'string' && typeof value === 'string' && (symbol === '=' || symbol === '!=');
  return isOfText ? [subject, [value]] : [numbers, [toNumber(value)]];
}

function joinable(compiler: Compiler, expression: Expression, nodeByNode: Condition): Condition | undefined {
  const [first, second] = expression.operands;
  const inner = (operand: Expression): Condition => compileSetCondition(compiler, operand);
  if (
    expression.op === 'and' ||
    expression.op === 'or' ||
    (expression.op === 'union' && givesNodes(first) && givesNodes(second))
  )
    return { type: expression.op === 'and' ? 'and' : 'or', left: inner(first), right: inner(second) };
  if (expression.op === 'xpath1Conversion') return expression.to === 'boolean' ? inner(first) : undefined;
  if (isComparison(expression))
    return comparisonOfPath(compiler, expression, nodeByNode) ?? comparisonOfCount(compiler, expression, nodeByNode);
  if (expression.op === 'call') {
    const { name } = expression;
    if (name === 'fn:boolean' || (name === 'fn:exists' && givesNodes(first))) return inner(first);
    if (name === 'fn:not' || (name === 'fn:empty' && givesNodes(first))) return { type: 'not', operand: inner(first) };
    return TEXT_FUNCTIONS.has(name) ? textCall(compiler, expression, nodeByNode) : undefined;
  }
  const steps = joinableSteps(compiler, expression);
  return steps && { type: 'exists', steps };
}

/** A semi-join forgets which context node led where, so positions must not depend on that. */
function joinableSteps(compiler: Compiler, expression: Expression): Step[] | undefined {
  if (expression.op === 'contextItem') return [];
  if (expression.op !== 'path' || expression.operands[0].op !== 'contextItem') return undefined;
  const steps = compiler.steps(expression.steps);
  const isJoinable = (step: Step): boolean =>
    step.direction !== 'namespace' && (step.countsPerParent || step.positional.length === 0);
  return steps.every(isJoinable) ? steps : undefined;
}

/** A condition that is made from the value of `operand`, which is the same for all the nodes but may differ next time. */
function withValueOf(
  compiler: Compiler,
  operand: Expression,
  otherwise: Condition,
  make: (values: readonly Atomic[]) => Condition | undefined,
): Condition | undefined {
  if (operand.op === 'literal') return make([operand.value]);
  if (dependenciesOf(operand).usesFocus) return undefined;
  const { evaluate } = compiler.compile(operand);
  const latestOfRun = compiler.machine.perRun((): { value?: Sequence; condition?: Condition } => ({}));
  return {
    type: 'late',
    resolve() {
      const value = attempt(() => evaluate(undefined));
      const latest = latestOfRun();
      if (latest.condition && latest.value === value) return latest.condition;
      const isUsable = value !== undefined && countOf(value) <= MAX_LOOKUPS;
      latest.condition = (isUsable && attempt(() => make(atomsOf(value)))) || otherwise;
      latest.value = value;
      return latest.condition;
    },
  };
}

const isContextPath = (side: Expression): boolean =>
  side.op === 'contextItem' || (side.op === 'path' && side.operands[0].op === 'contextItem');

const givesAtMostOne = (steps: Step[]): boolean =>
  steps.length === 0 ||
  (steps.length === 1 &&
    steps[0].direction === 'child' &&
    steps[0].test.kind === Kind.Attribute &&
    steps[0].test.localName !== null &&
    steps[0].test.namespace !== null);

/** What takes one value fails on several, so a node that a semi-join finds for it is then checked by itself. */
const rechecked = (condition: Condition, steps: Step[], nodeByNode: Condition): Condition =>
  givesAtMostOne(steps) ? condition : { type: 'and', left: condition, right: nodeByNode };

/** `a/b = 'x'` holds just when `a/b[. = 'x']` selects something. */
function comparisonOfPath(compiler: Compiler, expression: AnyComparison, nodeByNode: Condition): Condition | undefined {
  const [symbol, other, path] = oriented(expression, isContextPath) ?? [];
  const steps = path && joinableSteps(compiler, path);
  if (!symbol || !other || !steps) return undefined;
  if (
    expression.op === 'xpath1Comparison'
      ? givesNodes(other)
      : expression.context.defaultCollation !== CODEPOINT_COLLATION
  )
    return undefined;
  const narrow = narrower(expression);
  return withValueOf(compiler, other, nodeByNode, (given) => {
    const values = given.map((value) => (value instanceof Untyped ? value.value : value));
    const check =
      expression.op === 'xpath1Comparison' ? xpath1Check(symbol, values[0]) : valueCheck(expression, symbol, values);
    if (!check) return undefined;
    const isLookUp = symbol === '=' && values.every((value) => typeof value === 'string');
    const condition = isLookUp ? equalsAny(narrow, steps, values, check) : narrow(steps, { type: 'other', ...check });
    return expression.op === 'valueComparison' ? rechecked(condition, steps, nodeByNode) : condition;
  });
}

function xpath1Check(symbol: Comparison, value: Atomic | undefined): NodeCheck | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  return {
    holds: ({ segment, node }) => compareAtoms(symbol, stringValueOf(segment, node), value),
    holdsFor: comparisonTest(symbol, value),
  };
}

function valueCheck(
  expression: ExpressionOf<'generalComparison' | 'valueComparison'>,
  symbol: Comparison,
  values: Atomic[],
): NodeCheck | undefined {
  const isGeneral = expression.op === 'generalComparison';
  if (!isGeneral && values.length !== 1) return undefined;
  const compare = isGeneral ? compareGenerally : compareValues;
  const holds = ({ segment, node }: NodeFocus): boolean => {
    const own = typedValueOf(segment, node);
    return values.some((value) => compare(symbol, own, value, CODEPOINT, expression.context.namespaces));
  };
  const only = values.length === 1 ? values[0] : undefined;
  if (typeof only === 'string') return { holds, holdsFor: textTest(symbol, only) };
  return { holds, holdsFor: isGeneral && isNumeric(only) ? strictNumberTest(symbol, toDouble(only)) : undefined };
}

function equalsAny(narrow: Narrow, steps: Step[], values: string[], check: NodeCheck): Condition {
  // For an element with nothing but text in it, `text() = 'x'` is `. = 'x'`, which the value index serves.
  const last = steps.at(-1);
  const isOwnText =
    last?.direction === 'child' && last.test.kind === Kind.Text && last.filters.length + last.positional.length === 0;
  if (!isOwnText || values.includes('')) return narrow(steps, { type: 'equals', values, ...check });
  const hasText = (focus: NodeFocus): boolean =>
    walkSteps(focus.segment, [focus.node], [last]).some((node) => check.holds({ ...focus, node }));
  const equality: Equality = { type: 'equals', values, holds: hasText, elementsOnly: true };
  return narrow(steps.slice(0, -1), equality);
}

/** In XPath 1.0 `contains(a, 'x')` holds just when `a[1][contains(., 'x')]` selects something, and so do its kin. */
function textCall(compiler: Compiler, expression: ExpressionOf<'call'>, nodeByNode: Condition): Condition | undefined {
  const { name, operands, context } = expression;
  const [subject, part] = operands;
  const takesFirst = subject.op === 'xpath1Conversion';
  const steps = joinableSteps(compiler, takesFirst ? subject.operands[0] : subject);
  if (operands.length !== 2 || context.defaultCollation !== CODEPOINT_COLLATION) return undefined;
  if (!steps || (takesFirst && steps.length > 1) || steps.some(({ direction }) => direction !== 'child'))
    return undefined;
  const first: Predicate = {
    source: { text: '[1]', at: labelOf(subject.at).at + subject.at.to - subject.at.from },
    holds: ({ position }) => position === 1,
    range: { first: FIRST, last: FIRST },
  };
  const tested = takesFirst ? steps.map((step) => ({ ...step, positional: [...step.positional, first] })) : steps;
  const narrow = narrower(expression);
  return withValueOf(compiler, part, nodeByNode, (values) => {
    const text = values[0] instanceof Untyped ? values[0].value : values[0];
    const holdsFor =
      values.length === 1 && typeof text === 'string' && text !== ''
        ? textTest(name.slice('fn:'.length), text)
        : undefined;
    if (!holdsFor) return undefined;
    const holds = ({ segment, node }: NodeFocus): boolean => {
      const bytes = Buffer.from(stringValueOf(segment, node));
      return holdsFor({ bytes, from: 0, to: bytes.length }) === true;
    };
    const condition = narrow(tested, { type: 'other', holds, holdsFor });
    return takesFirst ? condition : rechecked(condition, steps, nodeByNode);
  });
}

/** Gives a condition that holds where `steps` lead to a node that meets `condition`. */
type Narrow = (steps: Step[], condition: Condition & NodeCheck) => Condition;

function narrower({ at }: Expression): Narrow {
  const label = labelOf(at);
  const source = { ...label, at: label.at + at.to - at.from };
  return (steps, condition) => {
    const last = steps.at(-1);
    if (!last) return condition;
    const list = last.positional.length > 0 ? 'positional' : 'filters';
    const added = { source, holds: condition.holds, condition };
    return { type: 'exists', steps: [...steps.slice(0, -1), { ...last, [list]: [...last[list], added] }] };
  };
}

function comparisonOfCount(
  compiler: Compiler,
  expression: AnyComparison,
  nodeByNode: Condition,
): Condition | undefined {
  const [symbol, other, call] = oriented(expression, (side) => isCall(unconverted(side), 'fn:count')) ?? [];
  const steps = call && joinableSteps(compiler, unconverted(call).operands[0]);
  if (!symbol || !other || !steps?.length) return undefined;
  const isCountable = steps.length === 1 ? isDownward(steps[0]) : steps.every(({ direction }) => direction === 'child');
  if (!isCountable) return undefined;
  return withValueOf(compiler, other, nodeByNode, ([limit, another]) =>
    isNumeric(limit) && another === undefined
      ? { type: 'count', steps, accepts: (count) => compareValues(symbol, BigInt(count), limit, CODEPOINT) }
      : undefined,
  );
}
