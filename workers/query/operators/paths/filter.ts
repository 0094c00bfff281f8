// A predicate on a whole expression, where positions count through all of its items.

import { countOf, EMPTY, type Item, type Sequence, sequenceOf, sliceOf, someItem } from '../../items/sequence.ts';
import { firstPosition, lastPosition } from '../../joins/steps.ts';
import type { ExpressionOf } from '../../plan/expressions.ts';
import { NodeSet } from '../../trees/node-set.ts';
import { focusOn } from '../machine.ts';
import { type Compiler, firstItems, type Operator, operator } from '../operator.ts';
import { compileJoin } from './join.ts';
import { pathEvaluatorOf } from './path.ts';
import { compilePredicate } from './steps.ts';

/** Fewer nodes than this are tested one by one in a loop, where setting up joins each time would cost more. */
const MIN_SET_IN_LOOP = 16;

export function compileFilter(compiler: Compiler, expression: ExpressionOf<'filter'>): Operator {
  const { machine, isInLoop } = compiler;
  const base = compiler.compile(expression.operands[0]);
  const predicate = compilePredicate(compiler, expression.operands[1]);
  const paths = pathEvaluatorOf(machine);

  const apply = (items: Sequence): Sequence => {
    const size = countOf(items);
    if (size === 0) return EMPTY;
    if (predicate.condition && items instanceof NodeSet && (!isInLoop || size >= MIN_SET_IN_LOOP))
      return paths.filter(items, predicate);
    const { range } = predicate;
    const kept: Item[] = [];
    let position = 0;
    if (!range) someItem(items, (item) => predicate.holds(focusOn(item, ++position, size)) && kept.push(item) < 0);
    const result = range ? sliceOf(items, firstPosition(range, size) - 1, lastPosition(range, size)) : sequenceOf(kept);
    if (items instanceof NodeSet && !predicate.condition)
      machine.plan.line(predicate.source).ran('position', countOf(result));
    return result;
  };
  if (expression.join) {
    const join = compileJoin(compiler, expression, expression.join, apply);
    return operator((focus) => join(base.evaluate(focus)));
  }
  if (!base.isStreamed || !machine.uses('earlyExit')) return operator((focus) => apply(base.evaluate(focus)));
  return operator((focus) => {
    const { range } = predicate;
    const isFromStart = range && !range.first.fromEnd && !range.last.fromEnd;
    return apply(isFromStart ? firstItems(base, focus, range.last.offset) : base.evaluate(focus));
  });
}
