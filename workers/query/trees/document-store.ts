import type { Boost, SearchOptions } from '../../protocol/search-options.ts';
import { fail } from '../errors.ts';
import type { NodeItem } from '../items/sequence.ts';
import type { NodeRef } from './data-model.ts';
import type { NodeSet } from './node-set.ts';

/** All that a query can read. Each method fails with FORBIDDEN for a collection that the request's key may not read. */
export interface DocumentStore {
  /** The document nodes of a collection, or of the request's own. Undefined if there is no such collection. */
  collection(name?: string): NodeSet | undefined;
  /** `address` is `collection/uri`. */
  document(address: string): NodeItem | undefined;
  /** Matches and ranks stored nodes by their words, as the `search` field does. */
  search(units: NodeSet, text: string, options: SearchOptions, boosts: Boost[]): SearchResult;
}

export interface SearchResult {
  totalCount: number;
  /** The best so many hits, best first. Equal scores are in the order of XPath results. */
  best(count: number): Ranked[];
  snippetOf(hit: NodeRef): SnippetPart[];
}

export interface Ranked extends NodeRef {
  score: number;
}

export interface SnippetPart {
  text: string;
  matched: boolean;
}

/** For an expression that can read nothing but the nodes that it is given. */
export const EMPTY_STORE: DocumentStore = {
  collection: () => undefined,
  document: () => undefined,
  search: () => fail('XPST0017', 'xylem:search() is available only in an XQuery'),
};
