// Brings the many ways of writing one thing to one form, so that the other rewrites have few forms to look for.

import { flwor, isCall, isReference, reference, substitute } from '../building.ts';
import { dependenciesOf, reads } from '../dependencies.ts';
import type { Clause, ClauseOf, Expression, ExpressionOf, Variable } from '../expressions.ts';
import { mayBeNumeric } from '../static-types.ts';
import { bottomUp, forEachChild } from '../traversal.ts';

/** Looking for each variable's readers takes time that grows with the square of a FLWOR's length. */
const MAX_CLAUSES = 200;

export const simplify = (body: Expression): Expression => bottomUp(body, simplifyOne);

export function simplifyOne(expression: Expression): Expression {
  if (expression.op === 'flwor')
    return expression.clauses.length > MAX_CLAUSES ? expression : simplifyFlwor(expression);
  const [first, second] = expression.operands;
  if (expression.op === 'sequence' && expression.operands.length === 1) return first;
  if (expression.op === 'path' && first.op === 'path')
    return { ...expression, operands: first.operands, steps: [...first.steps, ...expression.steps] };
  if (expression.op === 'filter' && !expression.join && first.op === 'path' && !isPositional(second)) {
    const steps = first.steps.map((step, index) =>
      index < first.steps.length - 1 ? step : { ...step, predicates: [...step.predicates, second] },
    );
    return steps.length > 0 ? { ...first, steps, at: expression.at } : expression;
  }
  if (expression.op !== 'call') return expression;
  if (expression.name === 'fn:unordered') return first;
  if (expression.name === 'fn:not' && first.op === 'call' && first.name === 'fn:not') {
    const [inner] = first.operands;
    return inner.op === 'generalComparison' ? inner : { ...first, name: 'fn:boolean' };
  }
  // `some` and `every` ask only whether there is a tuple, so their loop may as well give its own items.
  const loop = first?.op === 'flwor' && isConstant(first.operands[0]) ? first.clauses.at(-1) : undefined;
  if (loop?.op === 'for' && !loop.allowsEmpty && first.op === 'flwor' && COUNTING.has(expression.name))
    return { ...expression, operands: [simplifyOne({ ...first, operands: [reference(loop.variable, loop.at)] })] };
  return expression;
}

const COUNTING = new Set(['fn:exists', 'fn:empty', 'fn:count']);
const isConstant = (result: Expression): boolean => result.op === 'literal' || isCall(result, 'fn:true');

export const isPositional = (predicate: Expression): boolean =>
  mayBeNumeric(predicate) || dependenciesOf(predicate).usesPosition;

/** These see all the tuples of their FLWOR, so its bounds matter to them. */
const seesAllTuples = ({ op }: Clause): boolean => op === 'orderBy' || op === 'groupBy' || op === 'count';

function simplifyFlwor(expression: ExpressionOf<'flwor'>): Expression {
  let { clauses } = expression;
  let [result] = expression.operands;
  for (;;) {
    const [condition, then, otherwise] = result.operands;
    if (result.op === 'flwor' && !result.clauses.some(seesAllTuples)) {
      clauses = [...clauses, ...result.clauses];
      [result] = result.operands;
    } else if (result.op === 'if' && otherwise.op === 'sequence' && otherwise.operands.length === 0) {
      clauses = [...clauses, { op: 'where', condition, at: condition.at }];
      result = then;
    } else break;
  }
  clauses = clauses.flatMap(splitConjunction);

  // From the last clause to the first, since dropping a variable may leave an earlier one unused.
  let rest = result;
  let kept: Clause[] = [];
  for (const clause of clauses.toReversed()) {
    const after = flwor(kept, rest);
    if (clause.op === 'let' && isWorthInlining(clause, after)) {
      const inlined = bottomUp(substitute(after, clause.variable, clause.value), (inner) =>
        inner.op === 'flwor' ? inner : simplifyOne(inner),
      );
      [kept, rest] = kept.length > 0 && inlined.op === 'flwor' ? [inlined.clauses, inlined.operands[0]] : [[], inlined];
    } else if (clause.op === 'for' && kept.length === 0 && isPlainFor(clause) && isReference(rest, clause.variable))
      rest = clause.source;
    else kept = [withoutUnusedVariables(clause, after), ...kept];
  }
  return flwor(kept, rest, expression.at);
}

export const isPlainFor = (clause: ClauseOf<'for'>): boolean => !clause.position && !clause.allowsEmpty && !clause.type;

function withoutUnusedVariables(clause: Clause, after: Expression): Clause {
  if (clause.op === 'groupBy')
    return { ...clause, members: clause.members.filter(({ variable }) => reads(after, variable)) };
  return clause.op === 'for' && clause.position && !reads(after, clause.position)
    ? { ...clause, position: undefined }
    : clause;
}

function splitConjunction(clause: Clause): Clause[] {
  if (clause.op !== 'where' || clause.condition.op !== 'and') return [clause];
  return clause.condition.operands.flatMap((condition) =>
    splitConjunction({ op: 'where', condition, at: condition.at }),
  );
}

function isWorthInlining({ variable, value }: ClauseOf<'let'>, scope: Expression): boolean {
  if (!reads(scope, variable) || value.op === 'literal') return true;
  if (variable.isEager) return false;
  return value.op === 'variable' || readCount(scope, variable) === 1;
}

/** How often one evaluation of `expression` may read the variable. */
function readCount(expression: Expression, variable: Variable): number {
  if (expression.op === 'variable') return expression.variable === variable ? 1 : 0;
  let count = 0;
  forEachChild(expression, (child, { isRepeated }) => {
    if (reads(child, variable)) count += isRepeated ? Number.POSITIVE_INFINITY : readCount(child, variable);
  });
  return count;
}
