// Finds the input field that caused a violation. A violation has only a path into the document as it would have been,
// and a message. The path leads to an element of the working copy, which knows the fields that were written in and near
// it. Where several were, those whose names the message mentions are taken.

import { qualifiedName } from '../../nodes/names.ts';
import type { Violation } from '../../protocol/errors.ts';
import type { Model } from '../format/model.ts';
import { wayOf } from '../format/ways.ts';
import type { InputViolation } from '../format/writes.ts';
import { hasName, type WorkingCopy, type WorkingElement } from './working-copy.ts';

const MAX_FIELDS_NAMED = 10;

/** `argument` is the name of the mutation's input as a whole. */
export function blame(model: Model, copy: WorkingCopy, violation: Violation, argument: string): InputViolation {
  // The client never saw the text that a line and a column would refer to.
  const { line: _, column: __, ...rest } = violation;
  const fields = [...new Set(suspectsOf(model, copy, violation))];
  if (fields.length <= 1) return { ...rest, field: fields[0] ?? argument };
  return { ...rest, field: enclosingField(fields), ...(fields.length <= MAX_FIELDS_NAMED && { fields }) };
}

function suspectsOf(model: Model, copy: WorkingCopy, { path = '', message, expected }: Violation): string[] {
  const { element, attribute } = resolve(copy, path);
  const setter = element.attributes.find(({ name }) => qualifiedName(name) === attribute)?.field;
  if (setter) return [setter];

  // What a message quotes is a value, which could be any word.
  const words = new Set(wordsOf(message.replace(/; expected .*/s, '').replace(/(?<!\w)'[^']*'/g, '')));
  const lacking = new Set(expected.flatMap(wordsOf).filter((word) => words.has(word)));
  const missing =
    missingField(model, element, lacking) ?? (element.parent && missingField(model, element.parent, lacking));
  if (missing) return [missing];
  if (element.content) return [element.content.field];

  for (const outer of element.lineage) {
    const changes = copy.fieldChanges.filter((change) => change.element.lineage.includes(outer));
    const mentioned = changes.filter(
      ({ field, localName }) =>
        localName !== outer.name.localName &&
        [localName, field.slice(field.lastIndexOf('.'))].some((name) => words.has(wordsOf(name)[0])),
    );
    if (mentioned.length > 0) return mentioned.map(({ field }) => field);
    if (outer.madeFor) return [missingField(model, outer, words) ?? outer.madeFor];
    const made = outer.hasNewChildren ? outer.children.flatMap(({ madeFor }) => madeFor ?? []) : [];
    const others = changes.filter(
      (change) => !change.element.lineage.some((one) => one.parent === outer && one.madeFor),
    );
    if (made.length + others.length > 0) return [...made, ...others.map(({ field }) => field)];
  }
  return [];
}

/** The names in a text, in lower case and without their prefixes or namespaces. */
function wordsOf(text: string): string[] {
  const names = text.toLowerCase().replace(/\{[^{}]*\}/g, '');
  return Array.from(names.matchAll(/[\p{L}\p{N}_](?:[\p{L}\p{N}_.:-]*[\p{L}\p{N}_])?/gu), ([name]) =>
    name.slice(name.indexOf(':') + 1),
  );
}

/** The deepest element on a violation's path that the working copy has. */
function resolve({ top }: WorkingCopy, path: string): { element: WorkingElement; attribute?: string } {
  let element = top;
  for (const step of path.split('/').slice(1)) {
    if (step.startsWith('@')) return { element, attribute: step.slice(1) };
    const [written, position = 1] = step.replace(']', '').split('[');
    const children = element.content ? [] : element.liveChildren;
    const first = children.find(({ name }) => qualifiedName(name) === written);
    const child = first && children.filter(({ name }) => hasName(name, first.name))[Number(position) - 1];
    if (!child) break;
    element = child;
  }
  return { element };
}

/** The input field, absent or null, that would give `holder` a child or an attribute that it lacks and `names` has. */
function missingField(model: Model, holder: WorkingElement, names: Set<string>): string | undefined {
  const { lineage } = holder;
  const depth = lineage.findIndex(({ input }) => input);
  const input = lineage[depth]?.input;
  if (!input || names.size === 0) return undefined;
  const between = lineage.slice(0, depth).reverse();
  const found = [...input.type.fields.values()].flatMap((field) => {
    const steps = wayOf(model, field) ?? [];
    const step = steps[depth];
    if (!step || !names.has(step.localName.toLowerCase())) return [];
    const isThere = holder.attribute(step) || holder.liveChildren.some(({ name }) => hasName(name, step));
    return isThere || between.some(({ name }, at) => !hasName(name, steps[at])) ? [] : { name: field.name, steps };
  });
  const fields = found.sort((a, b) => a.steps.length - b.steps.length).map(({ name }) => `${input.field}.${name}`);
  return fields.find((one) => holder.copy.fieldChanges.some(({ field }) => field === one)) ?? fields[0];
}

/** The longest start that the fields share, such as `set.buyer` for `set.buyer.name` and `set.buyer.city`. */
function enclosingField(fields: string[]): string {
  const [first, ...others] = fields.map((field) => field.split(/(?=[.[])/));
  const differing = first.findIndex((part, at) => others.some((other) => other[at] !== part));
  return first.slice(0, differing < 0 ? first.length : differing).join('');
}
