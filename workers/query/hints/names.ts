// Compares a name that a query wrote with the names that the documents have. XPath 1.0 and XQuery share it.

import { distance } from 'fastest-levenshtein';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { NodeSet } from '../trees/node-set.ts';
import { namesInScope } from '../trees/scope.ts';

export const MAX_HINTS = 3;
const MAX_NAMES_LISTED = 12;

export const isSameWord = (name: Name, written: string): boolean =>
  name.localName.toLowerCase() === written.toLowerCase();

/** A swap of two letters counts as two slips. A very short name is near too many others. */
const isNear = (name: Name, written: string): boolean =>
  distance(name.localName.toLowerCase(), written.toLowerCase()) <= Math.min(2, (written.length + 3) >> 2) &&
  written.length > 3;

/**
 * The documents' names that may be meant by a local name, in any namespace: those that differ at most in case, with the
 * exact ones first, or else those that are spelt nearly alike.
 */
export function namesLike(documents: NodeSet, kind: Kind, written: string): Name[] {
  const sameWord = namesInScope(documents, kind, (name) => isSameWord(name, written));
  if (sameWord.length === 0) return namesInScope(documents, kind, (name) => isNear(name, written));
  return sameWord.sort((a, b) => Number(b.localName === written) - Number(a.localName === written));
}

/** A sentence on how the name is spelt, or nothing if that is as it was written. */
export function spellingInWords(name: Name, written: string): string {
  if (name.localName === written) return '';
  const start = isSameWord(name, written) ? 'Names are case-sensitive, and the' : 'The';
  return `${start} documents have ${name.localName}, not ${written}.`;
}

export const namespaceInWords = (namespace: string): string =>
  namespace ? `the namespace ${namespace}` : 'no namespace';

export function listed(items: string[]): string {
  return items.slice(0, MAX_NAMES_LISTED).join(', ') + (items.length > MAX_NAMES_LISTED ? ' and others' : '');
}

/** For a name that no node has, where no repair was found. */
export function absenceOf(documents: NodeSet, kind: Kind, localName: string): string {
  const what = kind === Kind.Attribute ? 'attribute' : 'element';
  const names = namesInScope(documents, kind, () => true);
  const elsewhere = names.find((name) => name.localName === localName);
  if (elsewhere) return `${localName} is in ${namespaceInWords(elsewhere.namespace)}.`;
  const known = [...new Set(names.map((name) => name.localName))].sort();
  const instead = known.length > 0 ? `The documents have: ${listed(known)}.` : `There is no ${what} at all.`;
  return `No ${what} is named ${localName}. ${instead}`;
}
