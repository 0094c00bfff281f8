// What `collection()` and `doc()` read: the snapshots in a run's catalogue, and nothing else.

import { queryOf } from '../collection/read/queries.ts';
import { locate, type Snapshot } from '../collection/snapshot.ts';
import type { SnapshotCache } from '../collection/snapshot-cache.ts';
import { forbiddenCollection } from '../protocol/errors.ts';
import { MAX_COLLECTION_NAME_LENGTH } from '../protocol/limits.ts';
import { type Boost, commonLanguage, type SearchOptions } from '../protocol/search-options.ts';
import { NodeItem } from '../query/items/sequence.ts';
import { setCollectionOf } from '../query/trees/addresses.ts';
import type { DocumentStore, SearchResult } from '../query/trees/document-store.ts';
import type { NodeSet } from '../query/trees/node-set.ts';
import { Boosts } from '../search/boosts.ts';
import { Searcher } from '../search/searcher.ts';
import type { Segment } from '../segment/segment.ts';
import { escapeCollectionName, isUrl, readingsOf, spellingsOf } from './collection-addresses.ts';
import type { Catalogue } from './request.ts';

/** Ends a run that needs more collections than its catalogue has. It is no QueryError, so `try` cannot catch it. */
export class CollectionsNeeded extends Error {
  readonly names: string[];

  constructor(names: string[]) {
    super();
    this.names = names;
  }
}

/** A query may try millions of names that no collection has. A few are enough to show that it tries many. */
const MAX_NAMES_NOTED = 100;

/** The snapshots whose segments have been told their collection's name. */
const named = new WeakSet<Snapshot>();

export class StoredDocuments implements DocumentStore {
  private readonly cache: Pick<SnapshotCache, 'snapshot'>;
  private readonly catalogue: Catalogue;
  private readonly ownCollection: string;
  /** Held for the whole run: a node's identity rests on its segment being one object, whatever the cache drops. */
  private readonly snapshots = new Map<string, Snapshot | undefined>();
  private readonly documentSets = new Map<Snapshot, NodeSet>();
  private readonly searcher = new Searcher();

  constructor(cache: Pick<SnapshotCache, 'snapshot'>, catalogue: Catalogue, ownCollection: string) {
    this.cache = cache;
    this.catalogue = catalogue;
    this.ownCollection = ownCollection;
  }

  get consulted(): string[] {
    return [...this.snapshots.keys()];
  }

  collection(name?: string): NodeSet | undefined {
    const spellings = name === undefined ? [this.ownCollection] : spellingsOf(name);
    return this.firstFound(
      name ?? '',
      spellings.map((collection) => ({ collection })),
      (snapshot) => this.documentsOf(snapshot),
    );
  }

  document(address: string): NodeItem | undefined {
    return this.firstFound(address, readingsOf(address), (snapshot, { uri }) =>
      spellingsOf(uri).reduce<NodeItem | undefined>((found, one) => found ?? documentIn(snapshot, one), undefined),
    );
  }

  search(units: NodeSet, text: string, options: SearchOptions, boosts: Boost[]): SearchResult {
    const snapshots = [...new Set(units.parts.map(({ segment }) => this.snapshotWith(segment)))];
    const language = options.language ?? commonLanguage(snapshots.map(({ state }) => state));
    const compile = (xpath: string) => queryOf(snapshots[0], { xpath, bindings: { namespaces: [], variables: [] } });
    const weighed = boosts.length > 0 && snapshots.length > 0 ? new Boosts(boosts, compile) : undefined;
    return this.searcher.search(units, text, { ...options, language }, weighed);
  }

  /** Undefined if there is no such collection, or if the key does not cover it. */
  snapshot(name: string): Snapshot | undefined {
    if (this.snapshots.has(name)) return this.snapshots.get(name);
    const commit = this.catalogue.commits.get(name);
    const snapshot = commit ? this.cache.snapshot(commit) : undefined;
    if (snapshot && !named.has(snapshot)) {
      const escaped = escapeCollectionName(name);
      for (const { segment } of snapshot.segments) setCollectionOf(segment, escaped);
      named.add(snapshot);
    }
    if (commit !== undefined || this.snapshots.size < MAX_NAMES_NOTED) this.snapshots.set(name, snapshot);
    return snapshot;
  }

  /** The snapshot through which the query reached a segment. */
  snapshotWith(segment: Segment): Snapshot {
    for (const snapshot of this.snapshots.values()) if (snapshot?.segment(segment.id)) return snapshot;
    throw new Error(`the query has opened no snapshot with the segment ${segment.id}`);
  }

  private documentsOf(snapshot: Snapshot): NodeSet {
    const documents = this.documentSets.get(snapshot) ?? snapshot.documents();
    this.documentSets.set(snapshot, documents);
    return documents;
  }

  /**
   * Tries each reading of what the query wrote. Those that the key does not cover are passed over, and if that leaves
   * none the query is refused. So the outcome never depends on what exists beyond the key's reach.
   */
  private firstFound<Reading extends { collection: string }, Found>(
    written: string,
    readings: Reading[],
    find: (snapshot: Snapshot, reading: Reading) => Found | undefined,
  ): Found | undefined {
    const { commits, isComplete, readable } = this.catalogue;
    const possible = readings.filter(({ collection }) => collection.length <= MAX_COLLECTION_NAME_LENGTH);
    const allowed = readable ? possible.filter(({ collection }) => readable.has(collection)) : possible;
    if (allowed.length === 0 && possible.length > 0 && !isUrl(written))
      throw forbiddenCollection(possible[0].collection);
    for (const [index, reading] of allowed.entries()) {
      if (!isComplete && !commits.has(reading.collection)) {
        // The first reading is nearly always right. If it is not, one more run settles all the others.
        const unknown = index === 0 ? [reading] : allowed.filter(({ collection }) => !commits.has(collection));
        throw new CollectionsNeeded(unknown.map(({ collection }) => collection));
      }
      const snapshot = this.snapshot(reading.collection);
      const found = snapshot && find(snapshot, reading);
      if (found) return found;
    }
    return undefined;
  }
}

export function documentIn({ segments }: Snapshot, uri: string): NodeItem | undefined {
  const found = locate(segments, uri);
  return found && new NodeItem(found.live.segment, found.live.segment.documentNodes.starts[found.ordinal]);
}
