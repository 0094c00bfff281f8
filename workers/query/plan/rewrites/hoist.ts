// Takes out of a loop what does not depend on it. The expression becomes a `let` in the innermost scope that it does depend
// on. A `let` is evaluated only when it is first read, so this does no work, and raises no error, that the loop would not.

import { flwor, letClause, reference, variableFor } from '../building.ts';
import type { Clause, Expression, ExpressionOf, Variable } from '../expressions.ts';
import { givesNewNodes } from '../static-types.ts';
import { mapChildren, mapClause, startsLoop, variablesBoundBy, variablesOfClause } from '../traversal.ts';
import { bodyScope, homeOf, innerScope, type Scope } from './scopes.ts';

const TRIVIAL = new Set<Expression['op']>([
  'literal',
  'variable',
  'global',
  'contextItem',
  'once',
  'functionReference',
]);

/** `parameters` are given for the body of a function. */
export function hoist(body: Expression, parameters: Variable[] | undefined): Expression {
  return new Hoister().within(body, bodyScope(parameters));
}

class Hoister {
  private readonly hoisted = new Map<Scope, Clause[]>();

  /** For an expression that is all of a scope. */
  within(expression: Expression, scope: Scope): Expression {
    const changed = this.visit(expression, scope);
    return flwor(this.hoisted.get(scope) ?? [], changed);
  }

  private visit(expression: Expression, scope: Scope): Expression {
    const isTrivial = TRIVIAL.has(expression.op) || (expression.op === 'sequence' && expression.operands.length === 0);
    if (isTrivial) return expression;
    const home = homeOf(expression, scope);
    if ((home?.loopDepth ?? 0) === scope.loopDepth || givesNewNodes(expression))
      return this.visitInside(expression, scope);
    const { at } = expression;
    if (!home) return { op: 'once', operands: [this.within(expression, bodyScope(undefined))], at };
    const value = this.visitInside(expression, home);
    const variable = variableFor('hoisted', value);
    this.hoisted.set(home, [...(this.hoisted.get(home) ?? []), letClause(variable, value)]);
    return reference(variable, at);
  }

  private visitInside(expression: Expression, scope: Scope): Expression {
    if (expression.op === 'flwor') return this.visitFlwor(expression, scope);
    // A function item copies the variables that it reads when it is made, and so cannot wait for a `let` outside it.
    if (expression.op === 'inlineFunction')
      return { ...expression, operands: [this.within(expression.operands[0], bodyScope(expression.parameters))] };
    const variables = variablesBoundBy(expression);
    return mapChildren(expression, (child, { isRepeated, hasOwnFocus }) =>
      isRepeated || variables.length > 0
        ? this.within(child, innerScope(scope, variables, isRepeated, hasOwnFocus))
        : this.visit(child, scope),
    );
  }

  private visitFlwor(expression: ExpressionOf<'flwor'>, outer: Scope): Expression {
    let scope = outer;
    const visited = expression.clauses.map((clause): [Clause, Scope] => {
      const inner = innerScope(scope, variablesOfClause(clause), startsLoop(clause));
      const changed = mapClause(clause, (child, { isRepeated }) =>
        isRepeated ? this.within(child, innerScope(scope, inner.variables, true)) : this.visit(child, scope),
      );
      scope = inner;
      return [changed, inner];
    });
    const result = this.visit(expression.operands[0], scope);
    const clauses = visited.flatMap(([clause, inner]) => [clause, ...(this.hoisted.get(inner) ?? [])]);
    return flwor(clauses, result, expression.at);
  }
}
