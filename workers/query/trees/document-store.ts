import type { NodeItem } from '../items/sequence.ts';
import type { NodeSet } from '../values/node-set.ts';

/** All that a query can read. Each method fails with FORBIDDEN for a collection that the request's key may not read. */
export interface DocumentStore {
  /** The document nodes of a collection, or of the request's own. Undefined if there is no such collection. */
  collection(name?: string): NodeSet | undefined;
  /** `address` is `collection/uri`. */
  document(address: string): NodeItem | undefined;
}

/** For an expression that can read nothing but the nodes that it is given. */
export const EMPTY_STORE: DocumentStore = { collection: () => undefined, document: () => undefined };
