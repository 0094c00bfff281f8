// XPath 1.0's conversions and comparisons, which differ from those of later versions.

import type { Numeric } from '../items/atomic.ts';
import { atomsOf, stringValue } from '../items/atomise.ts';
import { toDouble } from '../items/numeric/numbers.ts';
import { EMPTY, isItemArray, itemAt, itemsOf, NodeItem, type Sequence } from '../items/sequence.ts';
import { isCall } from '../plan/building.ts';
import type { Expression, ExpressionOf } from '../plan/expressions.ts';
import { givesNodes } from '../plan/static-types.ts';
import { stringValueOf } from '../trees/data-model.ts';
import { NodeSet } from '../trees/node-set.ts';
import { parseNumber } from '../trees/value-summary.ts';
import { elementsById } from '../xpath1/ids.ts';
import { type Atom, compare, toNumber, toText, type Value } from '../xpath1/values.ts';
import { booleanOperator, type Compiler, type Evaluate, type Operator, operator } from './operator.ts';

/** For a sequence that an XPath 1.0 expression gave. */
export function xpath1Value(sequence: Sequence): Value {
  if (typeof sequence === 'bigint') return Number(sequence);
  if (typeof sequence !== 'object' || sequence instanceof NodeSet) return sequence;
  return NodeSet.ofItems(itemsOf(sequence) as NodeItem[]);
}

export function compileXPath1Comparison(
  compiler: Compiler,
  { operator: symbol, operands }: ExpressionOf<'xpath1Comparison'>,
): Operator {
  const [left, right] = operands.map((operand) => compiler.compile(operand).evaluate);
  // One node compares as its string does, except with a boolean.
  const comparable = (own: Sequence, other: Sequence): Value =>
    own instanceof NodeItem && typeof other !== 'boolean' ? stringValueOf(own.segment, own.node) : xpath1Value(own);
  return booleanOperator((focus) => {
    const a = left(focus);
    const b = right(focus);
    return compare(symbol, comparable(a, b), comparable(b, a));
  });
}

export function compileXPath1Conversion(
  compiler: Compiler,
  { to, operands: [operand] }: ExpressionOf<'xpath1Conversion'>,
): Operator {
  const { evaluate, test, firstString } = compiler.compile(operand);
  if (to === 'boolean') return booleanOperator(test);
  if (to === 'firstNode') return operator((focus) => itemAt(evaluate(focus), 0) ?? EMPTY);
  if (givesNodes(operand) || operand.op === 'contextItem') {
    const text: Evaluate<string> = (focus) => {
      const quick = firstString?.(focus);
      if (quick !== undefined) return quick ?? '';
      const first = itemAt(evaluate(focus), 0) as NodeItem | undefined;
      return first ? stringValueOf(first.segment, first.node) : '';
    };
    return operator(to === 'string' ? text : (focus) => parseNumber(text(focus)));
  }
  if (to === 'number' && isCall(operand, 'fn:count')) return operator(compiler.compile(operand.operands[0]).count);
  const atom: Evaluate<Atom> = (focus) => {
    const value = evaluate(focus);
    // The least, the greatest and the average of no numbers are NaN.
    const one = isItemArray(value) ? (atomsOf(value)[0] ?? Number.NaN) : value;
    return typeof one === 'string' || typeof one === 'boolean' ? one : toDouble(one as Numeric);
  };
  return operator(to === 'string' ? (focus) => toText(atom(focus)) : (focus) => toNumber(atom(focus)));
}

export function compileXPath1Id(compiler: Compiler, { operands }: Expression): Operator {
  const [documents, lists] = operands.map((operand) => compiler.compile(operand).evaluate);
  return operator((focus) =>
    elementsById(xpath1Value(documents(focus)) as NodeSet, itemsOf(lists(focus)).map(stringValue)),
  );
}
