// Which expressions can be kept as columns: those whose value for a node is the same in every query, for ever.

import { hash } from 'node:crypto';
import { builtInNamed } from '../functions/library.ts';
import { dependenciesOf, someExpressionReached } from './dependencies.ts';
import type { Expression } from './expressions.ts';
import { printPlan } from './print.ts';

/** `printPlan` shows all that matters of these. */
const PURE_OPERATIONS = new Set<Expression['op']>([
  ...([
    'literal',
    'sequence',
    'range',
    'variable',
    'contextItem',
    'root',
    'path',
    'slash',
    'simpleMap',
    'filter',
    'once',
  ] as const),
  ...(['union', 'intersect', 'except', 'and', 'or', 'arithmetic', 'unary', 'if', 'switch', 'flwor', 'sorted'] as const),
  ...(['valueComparison', 'generalComparison', 'nodeComparison', 'xpath1Comparison', 'xpath1Conversion'] as const),
  ...(['instanceOf', 'treat', 'cast', 'castable', 'call', 'userCall'] as const),
]);

/** Of the functions that are given the context of their call, those that take from it only what `printPlan` shows. */
const PURE_WITH_CONTEXT = new Set(
  `position last sum min max contains starts-with ends-with substring-before substring-after compare contains-token distinct-values
   index-of deep-equal matches replace tokenize format-date format-dateTime format-time format-integer adjust-date-to-timezone
   adjust-dateTime-to-timezone adjust-time-to-timezone`
    .split(/\s+/)
    .map((name) => `fn:${name}`),
);
/** Their results depend on where a document is stored. */
const OF_THE_STORE = new Set(['fn:base-uri', 'fn:document-uri', 'fn:generate-id']);
const OF_THE_NAME = new Set(['fn:name', 'fn:local-name', 'fn:namespace-uri', 'fn:has-children']);
const DOWNWARD = new Set(['child', 'attribute', 'descendant', 'descendant-or-self', 'self']);

function isImpure(expression: Expression): boolean {
  if (!PURE_OPERATIONS.has(expression.op)) return true;
  if (expression.op === 'flwor') return expression.clauses.some(({ op }) => op === 'window');
  // A prefix in the value would be looked up in the query's own namespaces.
  if (expression.op === 'cast' || expression.op === 'castable') return expression.type === 'QName';
  if (expression.op !== 'call') return false;
  const { definition, name } = builtInNamed(expression.name);
  return (
    definition.constructs === true ||
    OF_THE_STORE.has(name) ||
    (definition.takesContext && !PURE_WITH_CONTEXT.has(name))
  );
}

/** For an expression of the context item. */
export function isColumnar(expression: Expression): boolean {
  const { variables, usesFocus, usesPosition } = dependenciesOf(expression);
  return usesFocus && !usesPosition && variables.size === 0 && !someExpressionReached(expression, isImpure);
}

function leavesSubtree(expression: Expression): boolean {
  if (expression.op === 'path') return expression.steps.some(({ axis }) => !DOWNWARD.has(axis));
  if (expression.op !== 'call') return expression.op === 'root';
  const { signature, name } = builtInNamed(expression.name);
  return !OF_THE_NAME.has(name) && signature.parameters.some(({ item }) => item.kind === 'node');
}

/** Whether it reads nothing outside the subtree of the context node. */
export const isLocal = (expression: Expression): boolean => !someExpressionReached(expression, leavesSubtree);

const fingerprints = new WeakMap<Expression, string>();

export function fingerprintOf(expression: Expression): string {
  const fingerprint = fingerprints.get(expression) ?? hash('sha256', printPlan(expression, true), 'base64url');
  fingerprints.set(expression, fingerprint);
  return fingerprint;
}
