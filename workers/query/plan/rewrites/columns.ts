// Finds the `order by` and `group by` clauses that can run on columns: those that follow a loop over nodes, with only `let`
// in between, and whose keys depend on the loop's node alone.

import { call, flwor, forClause, isReference, letClause, reference } from '../building.ts';
import { isColumnar } from '../columnar.ts';
import { CODEPOINT_COLLATION } from '../context.ts';
import { reads } from '../dependencies.ts';
import type { Clause, ClauseOf, Expression, ExpressionOf, Variable } from '../expressions.ts';
import { staticTypeOf } from '../static-types.ts';
import { bottomUp, mapChildren } from '../traversal.ts';
import { ofLoopItem, withLetsInlined } from './push-down.ts';
import { isPlainFor, simplifyOne } from './simplify.ts';

const AGGREGATES = /^fn:(?:sum|avg|min|max|distinct-values)$/;

export function useColumns(body: Expression): Expression {
  return bottomUp(body, (expression) =>
    expression.op === 'flwor' ? (sorting(expression) ?? grouping(expression) ?? expression) : expression,
  );
}

/** The indexes of the clauses that are not `let`. */
const landmarksOf = (clauses: Clause[]): number[] => [...clauses.keys()].filter((index) => clauses[index].op !== 'let');

function isLoopOverNodes(clause: Clause | undefined): clause is ClauseOf<'for'> {
  const kind = clause?.op === 'for' && isPlainFor(clause) ? staticTypeOf(clause.source).item.kind : undefined;
  return kind === 'node' || kind === 'item';
}

function columnOf(expression: Expression, loop: ClauseOf<'for'>, between: Clause[]): Expression | undefined {
  const ofItem = ofLoopItem(expression, loop, between, true);
  return ofItem && isColumnar(ofItem) ? ofItem : undefined;
}

function sorting({ clauses, operands: [result], at }: ExpressionOf<'flwor'>): Expression | undefined {
  const [first, second] = landmarksOf(clauses);
  const [loop, order] = [clauses[first], clauses[second]];
  if (!isLoopOverNodes(loop) || order?.op !== 'orderBy') return undefined;
  const keys = order.keys.map(({ value, collation }) =>
    collation === CODEPOINT_COLLATION ? columnOf(value, loop, clauses.slice(first + 1, second)) : undefined,
  );
  if (!keys.every((key) => key !== undefined)) return undefined;
  const directions = order.keys.map(({ value: _, ...direction }) => direction);
  const source: Expression = { op: 'sorted', operands: [loop.source, ...keys], directions, at: order.at };
  return simplifyOne(flwor(clauses.with(first, { ...loop, source }).toSpliced(second, 1), result, at));
}

function grouping({ clauses, operands: [result], at }: ExpressionOf<'flwor'>): Expression | undefined {
  const [first, second, third] = landmarksOf(clauses);
  const [loop, next] = [clauses[first], clauses[second]];
  const spread = next?.op === 'for' && isPlainFor(next) ? next : undefined;
  const index = spread ? third : second;
  const group = clauses[index];
  if (!isLoopOverNodes(loop) || group?.op !== 'groupBy') return undefined;
  const between = clauses.slice(first + 1, index);
  const lets = between.filter((clause) => clause !== spread);

  const keys = group.keys.map(({ value }) => {
    const inlined = withLetsInlined(value, lets, true);
    if (!inlined || !spread || !reads(inlined, spread.variable))
      return { value: inlined && columnOf(inlined, loop, []), isSpread: false };
    const one = call('fn:exactly-one', [call('fn:data', [inlined], value.at)], value.at);
    const each = isReference(inlined, spread.variable)
      ? spread.source
      : flwor([forClause(spread.variable, spread.source)], one);
    return { value: columnOf(each, loop, lets), isSpread: true };
  });
  if (keys.some(({ value }) => !value) || keys.filter(({ isSpread }) => isSpread).length !== Number(Boolean(spread)))
    return undefined;

  // Only the nodes are gathered. Every other variable of the group is worked out from them, if it is needed.
  const nodes: Variable = { name: loop.variable.name, type: { item: staticTypeOf(loop.source).item, occurrence: '+' } };
  let rest = flwor(clauses.slice(index + 1), result, at);
  const derived: Clause[] = [];
  for (const { variable, value } of group.members) {
    const ofNode = isReference(value, loop.variable) ? undefined : columnOf(value, loop, between);
    const all = reference(nodes, value.at);
    if (ofNode || isReference(value, loop.variable)) {
      const whole: Expression = ofNode ? { op: 'simpleMap', operands: [all, ofNode], at: value.at } : all;
      rest = replaceInCalls(rest, variable, whole, (name) => AGGREGATES.test(name) && !variable.isEager);
      derived.push(letClause(variable, whole));
      continue;
    }
    // A tuple has one value of the spread variable, and one node.
    if (spread && isReference(value, spread.variable))
      rest = replaceInCalls(rest, variable, all, (name) => name === 'fn:count');
    if (reads(rest, variable)) return undefined;
  }
  const columns = keys as NonNullable<ClauseOf<'groupBy'>['columns']>;
  const changed: Clause = {
    ...group,
    members: [{ variable: nodes, value: reference(loop.variable, group.at) }],
    columns,
  };
  const [later, last] =
    index + 1 < clauses.length && rest.op === 'flwor' ? [rest.clauses, rest.operands[0]] : [[], rest];
  return simplifyOne(flwor([...clauses.slice(0, index), changed, ...derived, ...later], last, at));
}

/** Replaces the variable where it is the first argument of one of these functions. */
function replaceInCalls(
  expression: Expression,
  variable: Variable,
  value: Expression,
  isWanted: (name: string) => boolean,
): Expression {
  if (!reads(expression, variable)) return expression;
  const changed = mapChildren(expression, (child) => replaceInCalls(child, variable, value, isWanted));
  const isArgument = changed.op === 'call' && isWanted(changed.name) && isReference(changed.operands[0], variable);
  return isArgument ? { ...changed, operands: changed.operands.with(0, value) } : changed;
}
