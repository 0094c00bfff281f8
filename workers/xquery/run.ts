// Binds a query's plan to the snapshots of one request.

import { withDeclared } from '../collection/declared-namespaces.ts';
import type { SnapshotCache } from '../collection/snapshot-cache.ts';
import { missingDocument, XylemError } from '../protocol/errors.ts';
import { explainingPrefixes } from '../query/hints/xquery/unknown-prefix.ts';
import { xqueryHints } from '../query/hints/xquery/xquery-hints.ts';
import type { OutputParameters } from '../query/serialize/parameters.ts';
import { type RunOptions, XQuery } from '../query/xquery.ts';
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
  /** Why some of the query's paths select nothing. */
  hints: () => string[];
}

export function runXQuery<Result>(
  run: XQueryRun,
  caches: QueryCaches,
  use: (bound: BoundQuery) => Result,
): RunOutcome<Result> {
  const store = new StoredDocuments(caches.snapshotCache, run.catalogue, run.collection);
  try {
    return { result: use(bind(run, store, caches)), consulted: store.consulted };
  } catch (error) {
    if (error instanceof CollectionsNeeded) return { needs: error.names };
    throw explainingAbsentContext(error, run, store);
  }
}

/** A misspelt collection shows only as a missing context item, since a query need not read any collection. */
function explainingAbsentContext(
  error: unknown,
  { collection, catalogue }: XQueryRun,
  store: StoredDocuments,
): unknown {
  if (!(error instanceof XylemError) || error.details.errorCode !== 'XPDY0002') return error;
  if (catalogue.readable?.has(collection) === false || store.snapshot(collection)) return error;
  return new XylemError(error.code, `${error.message}. There is no collection ${collection}.`, error.details);
}

function bind(run: XQueryRun, store: StoredDocuments, { snapshotCache, preparedQueries }: QueryCaches): BoundQuery {
  const { collection, uri, variables, now } = run;
  const own = store.snapshot(collection);
  const prepared = explainingPrefixes(run.query, store, () =>
    preparedQueries.get(own ? withDeclared(own.state, run) : run),
  );
  const contextItem = uri === undefined ? undefined : own && documentIn(own, uri);
  if (uri !== undefined && !contextItem) throw missingDocument(collection, uri);
  const options: RunOptions = {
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
  };
  const hints = (): string[] => xqueryHints(prepared.program.program, options);
  return { query: new XQuery(prepared, options), output: prepared.output, store, hints };
}
