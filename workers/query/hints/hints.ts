// Explains why a path selects nothing. A repair is offered only if it has been run, and does select something.

import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { XylemError } from '../../protocol/errors.ts';
import { Query } from '../query.ts';
import { parseXPath } from '../syntax/parser.ts';
import { type Expression, operandsOf, type StepSyntax, stepsIn, type Written } from '../syntax/syntax.ts';
import type { NodeRef } from '../trees/data-model.ts';
import type { NodeSet } from '../trees/node-set.ts';
import { namesInScope, nameWriter } from '../trees/scope.ts';
import { type Bindings, StaticContext } from '../xpath1/static-context.ts';
import { toBoolean } from '../xpath1/values.ts';
import { cautionsFor } from './cautions.ts';
import { absenceOf, isSameWord, MAX_HINTS, namesLike, namespaceInWords, spellingInWords } from './names.ts';

interface Repair extends Written {
  replacement: string;
  reason: string;
}

const MAX_TRIALS = 24;

/** The expression is evaluated from each of the nodes `from`, or without them from every document in scope. */
export function hintsFor(text: string, bindings: Bindings, documents: NodeSet, from?: NodeRef[]): string[] {
  if (from?.length === 0) return [];
  return [...cautionsFor(text, bindings, documents), ...explainEmptyPaths(text, bindings, documents, from)].slice(
    0,
    MAX_HINTS,
  );
}

function explainEmptyPaths(text: string, bindings: Bindings, documents: NodeSet, from?: NodeRef[]): string[] {
  const context = new StaticContext(text, bindings, documents);
  const emptyPathsIn = (written: string): Expression[] =>
    pathsIn(parseXPath(written)).filter(
      (path) => !selectsSomething(written.slice(path.from, path.to), bindings, documents, from),
    );
  const empty = emptyPathsIn(text);
  const steps = empty.flatMap(stepsIn);
  const renamings = steps.map((step) => renamingsOf(step, context, documents));
  // A name that no node has must change in every trial. One that exists may still be the wrong one.
  const needed = renamings.flatMap(({ exists, repairs }) => (exists ? [] : repairs.slice(0, 1)));
  const optional = renamings.flatMap(({ exists, repairs }) => repairs.slice(exists ? 0 : 1));
  const deepenings = steps.flatMap((step) =>
    deepeningOf(step, text, !from && empty.some((path) => path.from === step.from)),
  );

  const trials = [[], ...optional.map((repair) => [repair]), ...deepenings.map((repair) => [repair]), deepenings];
  const hints = new Map<string, string>();
  for (const trial of trials.slice(0, MAX_TRIALS)) {
    if (trial === deepenings && hints.size > 0) break;
    const repairs = [
      ...needed.filter((repair) => !trial.some((other) => other.from === repair.from && other.to === repair.to)),
      ...trial,
    ];
    const repaired = applyRepairs(text, repairs);
    if (
      repaired === text ||
      !isWellFormed(repaired) ||
      hints.has(repaired) ||
      emptyPathsIn(repaired).length >= empty.length
    )
      continue;
    hints.set(repaired, `${[...new Set(repairs.map((repair) => repair.reason))].join(' ')} Try: ${repaired}`);
    if (trial.length === 0 || hints.size === MAX_HINTS) break;
  }
  if (hints.size > 0) return [...hints.values()];
  const absent = steps.filter((_, index) => !renamings[index].exists).slice(0, MAX_TRIALS);
  const tests = absent.map((step) => context.nodeTest(step));
  return [...new Set(tests.map(({ kind, localName }) => absenceOf(documents, kind as Kind, localName as string)))];
}

/** The outermost parts of an expression that select nodes, such as the argument of `count()`. */
function pathsIn(expression: Expression): Expression[] {
  const selectsNodes = expression.type === 'path' || expression.type === 'filter' || expression.type === 'union';
  return selectsNodes ? [expression] : operandsOf(expression).flatMap(pathsIn);
}

function renamingsOf(
  step: StepSyntax,
  context: StaticContext,
  documents: NodeSet,
): { exists: boolean; repairs: Repair[] } {
  const { kind, namespace, localName } = context.nodeTest(step);
  const { test } = step;
  if (test.type !== 'name' || localName === null || (kind !== Kind.Element && kind !== Kind.Attribute))
    return { exists: true, repairs: [] };
  const isMeant = (name: Name): boolean =>
    name.localName === localName && (namespace === null || name.namespace === namespace);
  const alike = namesLike(documents, kind, localName);
  const write = nameWriter(documents);
  const repairs = alike
    .filter((name) => !isMeant(name))
    .map((name) => {
      const isSameNamespace = namespace === null || name.namespace === namespace;
      const prefix = context.text.slice(test.from, test.to - localName.length);
      const spelling = spellingInWords(name, localName);
      const reason = isSameNamespace
        ? spelling
        : `${spelling} ${name.localName} is in ${namespaceInWords(name.namespace)}.`.trim();
      const written = write(name);
      const replacement = isSameNamespace
        ? prefix + name.localName
        : written.includes(':') && !written.startsWith('Q{')
          ? written
          : `*:${name.localName}`;
      return { from: test.from, to: test.to, replacement, reason };
    });
  const exists = alike.some(isMeant);
  const hasSameWord = alike.some((name) => isSameWord(name, localName));
  if (!hasSameWord && step.axis === 'child' && namesInScope(documents, Kind.Attribute, isMeant).length > 0) {
    repairs.unshift({ from: test.from, to: test.from, replacement: '@', reason: `${localName} is an attribute.` });
  }
  return { exists, repairs };
}

function deepeningOf(
  { separator, axis, test, from, testEnd }: StepSyntax,
  text: string,
  startsAtDocuments: boolean,
): Repair[] {
  if (separator === '//' || (axis !== 'child' && axis !== 'attribute') || test.type !== 'name') return [];
  const reason = `${text.slice(from + separator.length, testEnd)} occurs at another depth.`;
  const replacement = separator === '/' || startsAtDocuments ? '//' : './/';
  return [{ from, to: from + separator.length, replacement, reason }];
}

function applyRepairs(text: string, repairs: Repair[]): string {
  // From the right, so that offsets hold. A separator goes in after the name that starts at the same place.
  return repairs
    .toSorted((a, b) => b.from - a.from || b.to - a.to)
    .reduce((repaired, { from, to, replacement }) => repaired.slice(0, from) + replacement + repaired.slice(to), text);
}

function selectsSomething(text: string, bindings: Bindings, documents: NodeSet, from?: NodeRef[]): boolean {
  try {
    const query = new Query(text, bindings, documents);
    return (from ?? [undefined]).some((node) => toBoolean(query.evaluate(node)));
  } catch (error) {
    if (error instanceof XylemError && error.code === 'INVALID_XPATH') return false;
    throw error;
  }
}

/** A repair such as `child::@a` may not be. */
function isWellFormed(text: string): boolean {
  try {
    return parseXPath(text) !== undefined;
  } catch (error) {
    if (error instanceof XylemError) return false;
    throw error;
  }
}
