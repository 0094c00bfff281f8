// Runs the rewrites of the plan, in their order. Those that need the data are chosen later, by the operators.

import type { StaticContext } from './context.ts';
import { dependenciesOf } from './dependencies.ts';
import type { Expression, Program, UserFunction, Variable } from './expressions.ts';
import { useColumns } from './rewrites/columns.ts';
import { hoist } from './rewrites/hoist.ts';
import { findJoins } from './rewrites/joins.ts';
import type { Rewrites } from './rewrites/names.ts';
import { pushDown } from './rewrites/push-down.ts';
import { simplify } from './rewrites/simplify.ts';
import { inferVariableTypes } from './static-types.ts';
import { forEachChild } from './traversal.ts';

/** `parameters` are given for an expression that is evaluated many times, such as the body of a function. */
export function optimise(body: Expression, rewrites: Rewrites, parameters?: Variable[]): Expression {
  markEagerVariables(body);
  inferVariableTypes(body);
  let plan = body;
  if (rewrites.has('simplify')) plan = simplify(plan);
  if (rewrites.has('pushDown')) plan = pushDown(plan);
  if (rewrites.has('joins')) plan = findJoins(plan, parameters);
  if (rewrites.has('columns')) plan = useColumns(plan);
  if (rewrites.has('hoist')) plan = hoist(plan, parameters);
  return plan;
}

/**
 * A `let` cannot wait to be read inside `try`, which would then catch its errors, or inside a function item, which may be
 * called after the variables that it needs have changed.
 */
function markEagerVariables(expression: Expression): void {
  if (expression.op === 'try' || expression.op === 'inlineFunction')
    for (const variable of dependenciesOf(expression).variables) variable.isEager = true;
  forEachChild(expression, markEagerVariables);
}

/** A program whose parts are optimised when they are first needed, since a query calls few of a library's functions. */
export class OptimisedProgram {
  readonly program: Program;
  readonly rewrites: Rewrites;
  private readonly plans = new Map<Expression, Expression>();

  constructor(program: Program, rewrites: Rewrites) {
    this.program = program;
    this.rewrites = rewrites;
  }

  /** For an expression with no prolog. */
  static ofExpression(body: Expression, context: StaticContext, rewrites: Rewrites): OptimisedProgram {
    const declarations = { globals: [], functions: [], functionsInScope: new Map(), variableNames: new Map() };
    return new OptimisedProgram(
      { ...declarations, body, context, contextItem: undefined, output: new Map() },
      rewrites,
    );
  }

  /** For the query's body, or the value of a global variable. */
  planOf(body: Expression, parameters?: Variable[]): Expression {
    const plan = this.plans.get(body) ?? optimise(body, this.rewrites, parameters);
    this.plans.set(body, plan);
    return plan;
  }

  planOfFunction({ body, parameters, signature }: UserFunction): Expression {
    for (const [index, parameter] of parameters.entries()) parameter.type = signature.parameters[index];
    return this.planOf(body, parameters);
  }
}
