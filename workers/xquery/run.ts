// Binds a query's plan to the snapshots of one request.

import { withDeclared } from '../collection/declared-namespaces.ts';
import type { SnapshotCache } from '../collection/snapshot-cache.ts';
import { missingDocument } from '../protocol/errors.ts';
import type { OutputParameters } from '../query/serialize/parameters.ts';
import { XQuery } from '../query/xquery.ts';
import type { PreparedQueries } from './prepared-queries.ts';
import type { RunOutcome, XQueryRun } from './request.ts';
import { CollectionsNeeded, documentIn, StoredDocuments } from './stored-documents.ts';

/** What a worker keeps from one query to the next. */
export interface QueryCaches {
  snapshotCache: SnapshotCache;
  preparedQueries: PreparedQueries;
}

export interface BoundQuery {
  query: XQuery;
  output: OutputParameters;
  store: StoredDocuments;
}

export function runXQuery<Result>(
  run: XQueryRun,
  { snapshotCache, preparedQueries }: QueryCaches,
  use: (bound: BoundQuery) => Result,
): RunOutcome<Result> {
  const { collection, uri, variables, now } = run;
  const store = new StoredDocuments(snapshotCache, run.catalogue, collection);
  const own = store.snapshot(collection);
  const prepared = preparedQueries.get(own ? withDeclared(own.state, run) : run);
  const contextItem = uri === undefined ? undefined : own && documentIn(own, uri);
  if (uri !== undefined && !contextItem) throw missingDocument(collection, uri);
  const query = new XQuery(prepared, {
    store,
    contextItem,
    // A getter, so that a key is refused the default collection only if the query reads it.
    get documents() {
      return contextItem ? undefined : store.collection();
    },
    variables,
    now,
    strategy: 'AUTO',
    limits: snapshotCache.limits,
  });
  try {
    return { result: use({ query, output: prepared.output, store }), consulted: store.consulted };
  } catch (error) {
    if (error instanceof CollectionsNeeded) return { needs: error.names };
    throw error;
  }
}
