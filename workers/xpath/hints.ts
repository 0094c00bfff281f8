// Explains an empty result by repairing the expression. A hint is given only if its repair has been run and matches.

import { XylemError } from '../errors.ts';
import type { Name } from '../labels/names.ts';
import { Kind } from '../labels/node-table.ts';
import type { NodeRef } from './data-model.ts';
import type { NodeSet } from './node-set.ts';
import { parseXPath } from './parser.ts';
import { Query } from './query.ts';
import { namesInScope, nameWriter } from './scope.ts';
import { type Bindings, StaticContext } from './static-context.ts';
import { type StepSyntax, stepsIn, type Written } from './syntax.ts';

interface Repair extends Written {
  replacement: string;
  reason: string;
}

const MAX_TRIALS = 24;
const MAX_HINTS = 3;

export function hintsFor(text: string, bindings: Bindings, documents: NodeSet, from?: NodeRef): string[] {
  const steps = stepsIn(parseXPath(text));
  const context = new StaticContext(text, bindings, documents);
  const renamings = steps.map((step) => renamingsOf(step, context, documents));
  // A name that no node has must change in every trial. One that exists may still be the wrong one.
  const needed = renamings.flatMap(({ exists, repairs }) => (exists ? [] : repairs.slice(0, 1)));
  const optional = renamings.flatMap(({ exists, repairs }) => repairs.slice(exists ? 0 : 1));
  const deepenings = steps.flatMap((step) => deepeningOf(step, text, from !== undefined));

  const trials = [[], ...optional.map((repair) => [repair]), ...deepenings.map((repair) => [repair]), deepenings];
  const hints = new Map<string, string>();
  for (const trial of trials.slice(0, MAX_TRIALS)) {
    if (trial === deepenings && hints.size > 0) break;
    const repairs = [
      ...needed.filter((repair) => !trial.some((other) => other.from === repair.from && other.to === repair.to)),
      ...trial,
    ];
    const repaired = applyRepairs(text, repairs);
    if (repaired === text || hints.has(repaired) || !selectsSomething(repaired, bindings, documents, from)) continue;
    hints.set(repaired, `${[...new Set(repairs.map((repair) => repair.reason))].join(' ')} Try: ${repaired}`);
    if (trial.length === 0 || hints.size === MAX_HINTS) break;
  }
  return [...hints.values()];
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
  const alike = namesInScope(documents, kind, (name) => name.localName.toLowerCase() === localName.toLowerCase());
  const write = nameWriter(documents);
  const repairs = alike
    .filter((name) => !isMeant(name))
    .sort((a, b) => Number(b.localName === localName) - Number(a.localName === localName))
    .map((name) => {
      const isSameNamespace = namespace === null || name.namespace === namespace;
      const prefix = context.text.slice(test.from, test.to - localName.length);
      const where = name.namespace ? `the namespace ${name.namespace}` : 'no namespace';
      const spelling =
        name.localName === localName
          ? ''
          : `Names are case-sensitive, and the documents have ${name.localName}, not ${localName}.`;
      const reason = isSameNamespace ? spelling : `${spelling} ${name.localName} is in ${where}.`.trim();
      const written = write(name);
      const replacement = isSameNamespace
        ? prefix + name.localName
        : written.includes(':') && !written.startsWith('Q{')
          ? written
          : `*:${name.localName}`;
      return { from: test.from, to: test.to, replacement, reason };
    });
  const exists = alike.some(isMeant);
  if (alike.length === 0 && step.axis === 'child' && namesInScope(documents, Kind.Attribute, isMeant).length > 0) {
    repairs.push({ from: test.from, to: test.from, replacement: '@', reason: `${localName} is an attribute.` });
  }
  return { exists, repairs };
}

function deepeningOf(
  { separator, axis, test, from, testEnd }: StepSyntax,
  text: string,
  startsAtNode: boolean,
): Repair[] {
  if (separator === '//' || (axis !== 'child' && axis !== 'attribute') || test.type !== 'name') return [];
  const reason = `${text.slice(from + separator.length, testEnd)} occurs at another depth.`;
  const replacement = separator === '/' || (from === 0 && !startsAtNode) ? '//' : './/';
  return [{ from, to: from + separator.length, replacement, reason }];
}

function applyRepairs(text: string, repairs: Repair[]): string {
  // From the right, so that offsets hold. A separator goes in after the name that starts at the same place.
  return repairs
    .toSorted((a, b) => b.from - a.from || b.to - a.to)
    .reduce((repaired, { from, to, replacement }) => repaired.slice(0, from) + replacement + repaired.slice(to), text);
}

function selectsSomething(text: string, bindings: Bindings, documents: NodeSet, from?: NodeRef): boolean {
  try {
    return new Query(text, bindings, documents).select(from).size > 0;
  } catch (error) {
    if (error instanceof XylemError && error.code === 'INVALID_XPATH') return false;
    throw error;
  }
}
