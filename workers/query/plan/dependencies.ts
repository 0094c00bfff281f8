// What an expression's value depends on. That decides where it may be moved, and when its value may be used again.

import { builtInNamed } from '../functions/library.ts';
import type { Expression, UserFunction, Variable } from './expressions.ts';
import { forEachChild, variablesBoundBy } from './traversal.ts';

export interface Dependencies {
  /** The local variables that it reads and does not bind itself. */
  variables: ReadonlySet<Variable>;
  /** It reads some part of the focus that it is evaluated with. */
  usesFocus: boolean;
  /** It reads the context position or size. */
  usesPosition: boolean;
}

const NO_VARIABLES: ReadonlySet<Variable> = new Set();
const known = new WeakMap<Expression, Dependencies>();
/** `function-lookup` may find `position#0`. */
const READ_POSITION = new Set(['fn:position', 'fn:last', 'fn:function-lookup']);

export function dependenciesOf(expression: Expression): Dependencies {
  let dependencies = known.get(expression);
  if (!dependencies) {
    dependencies = analyse(expression);
    known.set(expression, dependencies);
  }
  return dependencies;
}

function analyse(expression: Expression): Dependencies {
  // A reference to a built-in function captures the focus.
  const capturesFocus = expression.op === 'functionReference' && !expression.callee && expression.arity <= 2;
  let usesPosition = capturesFocus || (expression.op === 'call' && READ_POSITION.has(expression.name));
  let usesFocus = usesPosition || readsContextItem(expression);
  let variables = expression.op === 'variable' ? new Set([expression.variable]) : NO_VARIABLES;
  forEachChild(expression, (child, { hasOwnFocus }) => {
    const inner = dependenciesOf(child);
    if (variables.size === 0) variables = inner.variables;
    else if (inner.variables.size > 0) variables = new Set([...variables, ...inner.variables]);
    usesFocus ||= inner.usesFocus && !hasOwnFocus;
    usesPosition ||= inner.usesPosition && !hasOwnFocus;
  });
  const bound = variables.size > 0 ? new Set(variablesBoundBy(expression)) : NO_VARIABLES;
  if (bound.size > 0) variables = new Set([...variables].filter((variable) => !bound.has(variable)));
  return { variables, usesFocus, usesPosition };
}

/** By itself, and not through an operand. */
export function readsContextItem(expression: Expression): boolean {
  if (expression.op !== 'call') return expression.op === 'contextItem' || expression.op === 'root';
  const builtIn = builtInNamed(expression.name);
  return builtIn.definition.usesFocus === true || builtIn.takesContextItem(expression.operands.length);
}

export const reads = (expression: Expression, variable: Variable): boolean =>
  dependenciesOf(expression).variables.has(variable);

const CONSTRUCTORS = new Set(['element', 'attribute', 'document', 'text', 'comment', 'instruction', 'namespace']);
const constructing = new WeakMap<Expression, boolean>();

/** Whether evaluating it may construct nodes. Two evaluations then give different nodes, however alike they look. */
export function constructsNodes(expression: Expression): boolean {
  let result = constructing.get(expression);
  if (result === undefined) {
    result = expression.op === 'userCall' ? bodyConstructs(expression.callee) : constructsItself(expression);
    forEachChild(expression, (child) => {
      result ||= constructsNodes(child);
    });
    constructing.set(expression, result);
  }
  return result;
}

function constructsItself(expression: Expression): boolean {
  if (expression.op !== 'call') return expression.op === 'dynamicCall' || CONSTRUCTORS.has(expression.op);
  const { definition, signature } = builtInNamed(expression.name);
  const callsBack = signature.parameters
    .slice(0, expression.operands.length)
    .some(({ item }) => item.kind === 'function');
  return definition.constructs === true || callsBack;
}

const constructingFunctions = new WeakMap<UserFunction, boolean>();

function bodyConstructs(callee: UserFunction): boolean {
  const result = constructingFunctions.get(callee) ?? someExpressionReached(callee.body, constructsItself);
  constructingFunctions.set(callee, result);
  return result;
}

/** Looks through an expression, and through the bodies of all the functions that it leads to. */
export function someExpressionReached(start: Expression, isWanted: (expression: Expression) => boolean): boolean {
  const seen = new Set<UserFunction>();
  const pending = [start];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (isWanted(next)) return true;
    forEachChild(next, (child) => pending.push(child));
    if (next.op !== 'userCall' || seen.has(next.callee)) continue;
    seen.add(next.callee);
    pending.push(next.callee.body);
  }
  return false;
}
