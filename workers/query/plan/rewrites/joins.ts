// Finds the joins. However one is written, by now it is a comparison in a predicate or a `where`, inside a loop:
//
//   for $p in //person return //sale[@buyer = $p/@id]/price
//
// The items (`//sale`) are the same in every iteration, and the value (`$p/@id`) is not. So the path is split, to let
// the items be hoisted, and the filter is marked as a join, which builds an index on the items' keys (`@buyer`):
//
//   for $p in //person return (//sale)[@buyer = $p/@id]/price

import { flwor, isCall } from '../building.ts';
import { dependenciesOf } from '../dependencies.ts';
import type { Clause, Expression, ExpressionOf, Join, Variable } from '../expressions.ts';
import { givesNewNodes } from '../static-types.ts';
import { mapChildren, mapClause, startsLoop, variablesBoundBy, variablesOfClause } from '../traversal.ts';
import { ofLoopItem } from './push-down.ts';
import { bodyScope, homeOf, innerScope, type Scope } from './scopes.ts';
import { isPlainFor, isPositional } from './simplify.ts';

export function findJoins(body: Expression, parameters: Variable[] | undefined): Expression {
  return visit(body, bodyScope(parameters));
}

function visit(expression: Expression, scope: Scope): Expression {
  if (expression.op === 'flwor') return visitFlwor(expression, scope);
  const variables = variablesBoundBy(expression);
  const changed = mapChildren(expression, (child, { isRepeated, hasOwnFocus }) =>
    visit(child, innerScope(scope, variables, isRepeated, hasOwnFocus)),
  );
  if (scope.loopDepth === 0) return changed;
  if (changed.op === 'path') return splitPath(changed, scope);
  if (changed.op !== 'filter' || changed.join) return changed;
  return asJoin(changed.operands[0], changed.operands[1], scope) ?? changed;
}

function visitFlwor(expression: ExpressionOf<'flwor'>, outer: Scope): Expression {
  let scope = outer;
  const scopes: Scope[] = [];
  const clauses = expression.clauses.map((clause) => {
    const inner = innerScope(scope, variablesOfClause(clause), startsLoop(clause));
    const changed = mapClause(clause, (child, { isRepeated }) => visit(child, isRepeated ? inner : scope));
    scopes.push(scope);
    scope = inner;
    return changed;
  });
  const withJoins = clauses.map((clause, index) => withLaterCondition(clause, clauses.slice(index + 1), scopes[index]));
  return flwor(withJoins, visit(expression.operands[0], scope), expression.at);
}

/** For a join whose `where` could not be made a predicate, because other conditions or loops come first. */
function withLaterCondition(loop: Clause, later: Clause[], scope: Scope): Clause {
  if (loop.op !== 'for' || !isPlainFor(loop) || scope.loopDepth === 0) return loop;
  for (const [index, clause] of later.entries()) {
    if (clause.op !== 'where' && clause.op !== 'let' && clause.op !== 'for') break;
    const predicate = clause.op === 'where' ? ofLoopItem(clause.condition, loop, later.slice(0, index)) : undefined;
    const source = predicate && comparisonJoin(loop.source, predicate, scope, true);
    if (source) return { ...loop, source };
  }
  return loop;
}

function splitPath(path: ExpressionOf<'path'>, scope: Scope): Expression {
  const { steps, at } = path;
  for (const [index, step] of steps.entries()) {
    for (const [place, predicate] of step.predicates.entries()) {
      const later = step.predicates.slice(place + 1);
      if (dependenciesOf(predicate).variables.size === 0 || later.some(isPositional)) continue;
      const base = {
        ...path,
        steps: [...steps.slice(0, index), { ...step, predicates: step.predicates.slice(0, place) }],
      };
      const join = asJoin(base, predicate, scope);
      if (!join) continue;
      const kept = later.reduce((items, next): Expression => ({ op: 'filter', operands: [items, next], at }), join);
      return index + 1 < steps.length ? { ...path, operands: [kept], steps: steps.slice(index + 1) } : kept;
    }
  }
  return path;
}

function asJoin(base: Expression, predicate: Expression, scope: Scope): Expression | undefined {
  if (isPositional(predicate)) return undefined;
  const whole = comparisonJoin(base, predicate, scope, false);
  if (whole) return whole;
  // One part of a conjunction narrows the items down, and the whole predicate then runs on what is left.
  for (const part of conjunctsOf(predicate)) {
    const narrowed = part === predicate ? undefined : comparisonJoin(base, part, scope, true);
    if (narrowed) return { op: 'filter', operands: [narrowed, predicate], at: base.at };
  }
  return undefined;
}

function conjunctsOf(condition: Expression): Expression[] {
  if (condition.op === 'and' || isCall(condition, 'fn:boolean')) return condition.operands.flatMap(conjunctsOf);
  const existential = asExistential(condition);
  return existential ? [existential] : [condition];
}

/** `a[@k = $v]` finds something just when `a/@k = $v` holds. */
function asExistential(condition: Expression): Expression | undefined {
  const path = isCall(condition, 'fn:exists') ? condition.operands[0] : condition;
  const last = path.op === 'path' ? path.steps.at(-1) : undefined;
  const comparison = last?.predicates.at(-1);
  if (path.op !== 'path' || !last || comparison?.op !== 'generalComparison' || isPositional(comparison))
    return undefined;
  const steps = [...path.steps.slice(0, -1), { ...last, predicates: last.predicates.slice(0, -1) }];
  const operands = comparison.operands.map(
    (side): Expression =>
      dependenciesOf(side).usesFocus ? { op: 'simpleMap', operands: [{ ...path, steps }, side], at: side.at } : side,
  );
  return { ...comparison, operands };
}

/** A path that first goes up from the focus gives one and the same sequence for many nodes: see `joins/invariants.ts`. */
function isSharedBySiblings(base: Expression): boolean {
  if (base.op !== 'path' || base.operands[0].op !== 'contextItem' || dependenciesOf(base).variables.size > 0)
    return false;
  return base.steps.length > 1 && (base.steps[0].axis === 'parent' || base.steps[0].axis === 'ancestor');
}

/**
 * The filter marked as a join, if the predicate is a suitable comparison. A tentative join only narrows the items down
 * for a condition that runs later, so it keeps an item whose key raises an error.
 */
function comparisonJoin(
  base: Expression,
  predicate: Expression,
  scope: Scope,
  isTentative: boolean,
): Expression | undefined {
  const isNegated = isCall(predicate, 'fn:not');
  const comparison: Expression = isNegated ? predicate.operands[0] : predicate;
  if (comparison.op !== 'generalComparison' && comparison.op !== 'valueComparison') return undefined;
  const keySide: Join['keySide'] = dependenciesOf(comparison.operands[0]).usesFocus ? 0 : 1;
  const [key, value] = [comparison.operands[keySide], comparison.operands[1 - keySide]];
  const { variables, usesFocus, usesPosition } = dependenciesOf(key);
  // `not(a != b)` selects by equality, as `a = b` does. `a != b` and `not(a = b)` keep too many items for an index to help.
  if ((comparison.operator === '!=') !== isNegated || !usesFocus || usesPosition || variables.size > 0)
    return undefined;
  // How many loops an expression is still in, once it has been hoisted as far as it can go.
  const depthOf = (expression: Expression): number => homeOf(expression, scope)?.loopDepth ?? 0;
  const isBaseKept = depthOf(value) > depthOf(base) || (depthOf(value) > 0 && isSharedBySiblings(base));
  if (dependenciesOf(value).usesFocus || !isBaseKept || givesNewNodes(base)) return undefined;
  return { op: 'filter', operands: [base, predicate], join: { keySide, isTentative }, at: base.at };
}
