// The three tasks that download rows as a file: `startRows`, then `selectRows` for each window of documents, and
// `writeRows` for each chunk. Workers keep no state between them, so the main thread passes each result to the next.

import { withDeclared } from '../../collection/declared-namespaces.ts';
import { Describer } from '../../collection/describe.ts';
import { scopeOf } from '../../collection/read/queries.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import { Query } from '../../query/query.ts';
import { parseXPath } from '../../query/syntax/parser.ts';
import { NodeSet } from '../../query/trees/node-set.ts';
import { OrderedNodes } from '../../query/trees/order.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { ChunkBounds, sharedBytes } from '../chunk.ts';
import { Columns } from './columns.ts';
import { FORMATS, type RowFormat } from './formats.ts';
import type { RowsRequest } from './page.ts';
import { staysWithinDocuments, windowFrom } from './windows.ts';

const NODES_PER_TAKE = 4096;

export interface DownloadRequest extends RowsRequest {
  format: RowFormat;
}

/** The nodes selected in one window of documents, in result order. The arrays are in shared memory. */
export interface SelectedRows {
  segments: string[];
  /** For each row, an index in `segments`. */
  segmentOf: Uint32Array;
  /** For each row, its node's position. These are floats because XPath namespace nodes have fractional positions. */
  nodes: Float64Array;
}

/**
 * Checks the request and returns the file's header. It also resolves namespace prefixes against the whole scope,
 * because single windows could resolve them differently.
 */
export function startRows(snapshot: Snapshot, request: DownloadRequest): { header: string; bindings: Bindings } {
  const { xpath, uri, format } = request;
  const bindings = withDeclared(snapshot.state, request.bindings);
  const documents = scopeOf(snapshot, uri);
  const query = new Query(xpath, bindings, documents);
  const columns = new Columns(request.columns, bindings, documents);
  const namespaces = new Map([query, ...columns.queries].flatMap((compiled) => compiled.namespaces));
  return { header: FORMATS[format](columns.names).header, bindings: { ...bindings, namespaces: [...namespaces] } };
}

export function selectRows(
  snapshot: Snapshot,
  { xpath, bindings, uri }: RowsRequest,
  firstUri: string,
): { selected: SelectedRows; next?: string } {
  const { documents, next } =
    uri === undefined && staysWithinDocuments(parseXPath(xpath))
      ? windowFrom(snapshot, firstUri)
      : { documents: scopeOf(snapshot, uri), next: undefined };
  const set = new Query(xpath, bindings, documents).select();
  const { size } = set;
  const indexes = new Map(set.parts.map(({ segment }, index) => [segment, index]));
  const segmentOf = new Uint32Array(new SharedArrayBuffer(size * Uint32Array.BYTES_PER_ELEMENT));
  const nodes = new Float64Array(new SharedArrayBuffer(size * Float64Array.BYTES_PER_ELEMENT));
  const ordered = new OrderedNodes(set);
  for (let row = 0; row < size; ) {
    for (const { segment, node } of ordered.take(NODES_PER_TAKE)) {
      segmentOf[row] = indexes.get(segment) as number;
      nodes[row++] = node;
    }
  }
  return { selected: { segments: set.parts.map(({ segment }) => segment.id), segmentOf, nodes }, next };
}

/** Writes one chunk of rows, starting at row `from`. `to` is the row to continue with. */
export function writeRows(
  snapshot: Snapshot,
  request: DownloadRequest,
  { segments: ids, segmentOf, nodes }: SelectedRows,
  from: number,
): { bytes: Uint8Array; to: number } {
  const describer = new Describer(snapshot);
  const segments = ids.map((segment) => describer.resolve({ segment, node: 0 }).segment);
  // The columns need no documents as scope: their prefixes are resolved, and each is evaluated from the row's node.
  const columns = new Columns(request.columns, request.bindings, new NodeSet([]));
  const { line } = FORMATS[request.format](columns.names);
  const bounds = new ChunkBounds();
  let text = '';
  let row = from;
  do {
    text += line(columns.cells({ segment: segments[segmentOf[row]], node: nodes[row] }));
  } while (++row < nodes.length && !bounds.isReached(text.length));
  return { bytes: sharedBytes(text), to: row };
}
