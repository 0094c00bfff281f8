// Finds the input field that caused a violation. A violation has only a path into the document as it would have been,
// and a message. The path leads to an element of the working copy, which knows the fields that were written in and near
// it. Where several were, those whose names occur in the message, or in the failed rule's test, are taken.

import { spend } from '../../budget/task-budget.ts';
import { qualifiedName } from '../../nodes/names.ts';
import type { Violation } from '../../protocol/errors.ts';
import type { Model } from '../format/model.ts';
import { wayOf } from '../format/ways.ts';
import type { InputViolation } from '../format/writes.ts';
import { type FieldChange, hasName, type WorkingCopy, type WorkingElement } from './working-copy.ts';

const MAX_FIELDS_NAMED = 10;

/** `argument` is the name of the mutation's input as a whole. `test` has the XPaths of the rule that failed, if one did. */
export function blame(
  model: Model,
  copy: WorkingCopy,
  violation: Violation,
  argument: string,
  test: string | undefined,
): InputViolation {
  // The client never saw the text that a line and a column would refer to.
  const { line: _, column: __, ...rest } = violation;
  const suspects = new Set(suspectsOf(model, copy, violation, test));
  // An input object gives way to the fields in it.
  for (const field of [...suspects])
    for (const { index } of field.matchAll(/[.[]/g)) suspects.delete(field.slice(0, index));
  const fields = [...suspects];
  if (fields.length <= 1) return { ...rest, field: fields[0] ?? argument };
  return { ...rest, field: enclosingField(fields), ...(fields.length <= MAX_FIELDS_NAMED && { fields }) };
}

function suspectsOf(
  model: Model,
  copy: WorkingCopy,
  { path = '', message, expected }: Violation,
  test: string | undefined,
): string[] {
  const { element, attribute } = resolve(copy, path);
  const setter = element.attributes.find(({ name }) => qualifiedName(name) === attribute)?.field;
  if (setter) return [setter];

  // What is in quotes is a value, which could be any word.
  const names = new Set(wordsOf((test ?? message.replace(/; expected .*/s, '')).replace(/(?<!\w)'[^']*'/g, '')));
  const lacking = new Set(expected.flatMap(wordsOf).filter((word) => names.has(word)));
  const missing =
    missingField(model, element, lacking) ?? (element.parent && missingField(model, element.parent, lacking));
  if (missing) return [missing];

  const isNamed = (localName: string): boolean => names.has(localName.toLowerCase());
  let nearest: string[] = [];
  for (const outer of element.lineage) {
    const changes = changesIn(outer);
    const named = changes.filter(
      ({ localName, way }) => isNamed(localName) && (way.length > 0 || localName !== outer.name.localName),
    );
    const onNamedPaths = named.filter(({ way }) => way.every(({ name }) => isNamed(name.localName)));
    if (onNamedPaths.length > 0) return onNamedPaths.map(({ field }) => field);
    if (outer.content) return [outer.content.field];
    const absent = outer.madeFor && missingBelow(model, outer, names);
    if (absent) return [absent];
    // A rule may skip levels. But a message's word could be the name of some field or other deep in a new element.
    if (named.length > 0 && (test || !outer.madeFor)) return named.map(({ field }) => field);
    if (outer.madeFor) return [outer.madeFor];
    // A new element is named as a whole, and not by each of its fields.
    if (nearest.length === 0)
      nearest = changes.map(({ field, way }) => way.findLast(({ madeFor }) => madeFor)?.madeFor ?? field);
    if (nearest.length > 0 && !test) break;
  }
  return nearest;
}

/** The changes in an element, each with the elements on the way from the changed one up to it. */
function changesIn(outer: WorkingElement): (FieldChange & { way: WorkingElement[] })[] {
  return outer.copy.fieldChanges.flatMap((change) => {
    const { lineage } = change.element;
    const depth = lineage.indexOf(outer);
    spend(lineage.length);
    return depth < 0 ? [] : { ...change, way: lineage.slice(0, depth) };
  });
}

/** Goes down through the elements that `names` has, to where a path of such names breaks off. */
function missingBelow(model: Model, holder: WorkingElement, names: Set<string>): string | undefined {
  for (const child of holder.liveChildren) {
    const found = names.has(child.name.localName.toLowerCase()) && missingBelow(model, child, names);
    if (found) return found;
  }
  return missingField(model, holder, names);
}

/** The names in a text, in lower case and without their prefixes or namespaces. */
function wordsOf(text: string): string[] {
  const names = text.toLowerCase().replace(/\{[^{}]*\}/g, '');
  return Array.from(names.matchAll(/[\p{L}\p{N}_](?:[\p{L}\p{N}_.:-]*[\p{L}\p{N}_])?/gu), ([name]) =>
    name.slice(name.lastIndexOf(':') + 1),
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
