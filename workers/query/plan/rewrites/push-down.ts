// Makes `for $x in S where C($x)` into `for $x in S[C(.)]`, where the condition can run on the whole set and its indexes.

import { call, flwor, ofContextItem, substitute } from '../building.ts';
import { dependenciesOf, reads } from '../dependencies.ts';
import type { Clause, ClauseOf, Expression, ExpressionOf } from '../expressions.ts';
import { givesNewNodes, mayBeNumeric, staticTypeOf } from '../static-types.ts';
import { bottomUp, forEachChild, variablesBoundBy, variablesOfClause } from '../traversal.ts';
import { isPlainFor, simplifyOne } from './simplify.ts';

export function pushDown(body: Expression): Expression {
  return bottomUp(body, (expression) =>
    expression.op === 'flwor' ? pushConditions(expression) : simplifyOne(expression),
  );
}

function pushConditions(expression: ExpressionOf<'flwor'>): Expression {
  const clauses: Clause[] = [];
  for (const clause of expression.clauses) {
    // Only `let` and `order by` may lie between. Passing another condition could expose this one to values that make it fail.
    const index = clauses.findLastIndex(({ op }) => op !== 'let' && op !== 'orderBy');
    const loop = clauses[index];
    const predicate =
      clause.op === 'where' && loop?.op === 'for' && isWorthFiltering(loop, clause.condition)
        ? ofLoopItem(clause.condition, loop, clauses.slice(index + 1))
        : undefined;
    if (predicate && loop.op === 'for') clauses[index] = { ...loop, source: filtered(loop.source, predicate) };
    else clauses.push(clause);
  }
  const isSame = clauses.length === expression.clauses.length;
  return isSame ? expression : simplifyOne(flwor(clauses, expression.operands[0], expression.at));
}

/** A loop over atomic values has no index to gain, unless it is a join, and would lose its chance to stop early. */
function isWorthFiltering(loop: ClauseOf<'for'>, condition: Expression): boolean {
  if (!isPlainFor(loop) || loop.source.op === 'range') return false;
  return staticTypeOf(loop.source).item.kind !== 'atomic' || condition.op.endsWith('Comparison');
}

export function filtered(base: Expression, condition: Expression): Expression {
  const predicate = mayBeNumeric(condition) ? call('fn:boolean', [condition], condition.at) : condition;
  return simplifyOne({ op: 'filter', operands: [base, predicate], at: base.at });
}

/**
 * An expression that stands after a `for` and some further clauses, as an expression of the context item that could stand
 * in the loop's source. Undefined if it needs a variable of those clauses whose value cannot be written out in its place.
 */
export function ofLoopItem(
  expression: Expression,
  loop: ClauseOf<'for'>,
  between: Clause[],
  atAnyCost = false,
): Expression | undefined {
  const inlined = withLetsInlined(expression, between, atAnyCost);
  return inlined && reads(inlined, loop.variable) ? ofContextItem(inlined, loop.variable) : undefined;
}

/** A copy of a value is evaluated as well as the original, so only cheap ones are copied, unless `atAnyCost` is set. */
export function withLetsInlined(expression: Expression, clauses: Clause[], atAnyCost: boolean): Expression | undefined {
  let inlined = expression;
  for (const clause of clauses.toReversed()) {
    if (!variablesOfClause(clause).some((variable) => reads(inlined, variable))) continue;
    if (clause.op !== 'let' || !canBeCopied(clause) || !(atAnyCost || isCheap(clause.value))) return undefined;
    inlined = bottomUp(substitute(inlined, clause.variable, clause.value), simplifyOne);
    if (sizeOf(inlined) > MAX_COPIED_SIZE) return undefined;
  }
  return inlined;
}

/** Each `let` may read the one before it twice, so copies could double at each step. */
const MAX_COPIED_SIZE = 200;

function sizeOf(expression: Expression): number {
  let size = 1;
  forEachChild(expression, (child) => {
    size += sizeOf(child);
  });
  return size;
}

function canBeCopied({ variable, value }: ClauseOf<'let'>): boolean {
  return !variable.isEager && !dependenciesOf(value).usesFocus && !givesNewNodes(value);
}

/** It has no loop, and calls no function of the user's. */
function isCheap(expression: Expression): boolean {
  let result = variablesBoundBy(expression).length === 0 && expression.op !== 'userCall';
  forEachChild(expression, (child, { isRepeated }) => {
    result &&= isCheap(child) && !(isRepeated && dependenciesOf(child).variables.size > 0);
  });
  return result;
}
