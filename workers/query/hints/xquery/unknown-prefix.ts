// Completes the error for a prefix that is not declared with what the documents know. Unlike XPath 1.0 here, XQuery takes
// no prefix from the documents, since a query's meaning must not change with its data.

import { Kind } from '../../../nodes/node-table.ts';
import { XylemError } from '../../../protocol/errors.ts';
import type { DocumentStore } from '../../trees/document-store.ts';
import { namesInScope, namespacesOfPrefix } from '../../trees/scope.ts';
import { listed } from '../names.ts';
import { reachOfDocuments, unionOf } from './reach.ts';
import { ifPermitted } from './sources.ts';
import { stringLiteral } from './spelling.ts';

/** The resolver's advice, in which it cannot fill in the namespace. */
const OPEN_ADVICE = /write declare namespace (\S+) = "…";/;
/** The query has no plan, so the collections that it names are looked for in its text. */
const NAMED_COLLECTION = /\b(?:collection|doc)\(\s*["']([^"'/]+)/g;
const MAX_COLLECTIONS = 3;

export function explainingPrefixes<Result>(query: string, store: DocumentStore, prepare: () => Result): Result {
  try {
    return prepare();
  } catch (error) {
    throw explained(error, query, store);
  }
}

/** Gives any other error back as it is. */
function explained(error: unknown, query: string, store: DocumentStore): unknown {
  if (!(error instanceof XylemError) || error.details.errorCode !== 'XPST0081' || error.details.module) return error;
  const [advice, prefix] = OPEN_ADVICE.exec(error.message) ?? [];
  if (!advice) return error;
  const named = [...new Set([...query.matchAll(NAMED_COLLECTION)].map(([, name]) => name))].slice(0, MAX_COLLECTIONS);
  const read = [undefined, ...named].flatMap((name) => ifPermitted(() => store.collection(name)) ?? []);
  const documents = unionOf(read.map(reachOfDocuments))?.documents;
  if (!documents) return error;

  const bound = namespacesOfPrefix(documents, prefix);
  const defaults = namesInScope(documents, Kind.Namespace, (name) => name.localName === '' && name.namespace !== '');
  const candidates = bound.length > 0 ? bound : defaults.map(({ namespace }) => namespace).sort();
  if (candidates.length === 0) return error;
  const fact = `the documents ${bound.length > 0 ? 'bind it to' : 'do not bind it, but have the default namespace'}`;
  const filled = candidates.length === 1 ? advice.replace('"…"', () => stringLiteral(candidates[0])) : advice;
  const message = error.message.replace(advice, () => `${fact} ${listed(candidates)}; ${filled}`);
  return new XylemError(error.code, message, error.details);
}
