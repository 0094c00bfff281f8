// The reads that run on a whole snapshot: XPath, and finding or listing documents.

import { missingDocument } from '../../protocol/errors.ts';
import { cautionsFor } from '../../query/hints/cautions.ts';
import { hintsFor } from '../../query/hints/hints.ts';
import type { JoinStrategy, PlanStep } from '../../query/plan/plan-report.ts';
import { Query } from '../../query/query.ts';
import { NodeSet, SegmentNodes } from '../../query/trees/node-set.ts';
import { OrderedNodes } from '../../query/trees/order.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { type Atom, toText } from '../../query/xpath1/values.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import { offsetOfSerial } from '../../segment/format/node-ids.ts';
import { withDeclared } from '../declared-namespaces.ts';
import { Describer, type DocumentInfo, describeDocument, type NodeInfo } from '../describe.ts';
import { locate, type Snapshot } from '../snapshot.ts';
import { isNode, type Page, type PageRequest, pageOf } from './paging.ts';

export interface XPathRequest {
  xpath: string;
  bindings: Bindings;
  uri?: string;
}

export interface PageOfNodes extends Page<NodeInfo> {
  plan: PlanStep[];
}

export type Evaluation = { atom: Atom; string: string } | { first: NodeInfo | null };

export function scopeOf(snapshot: Snapshot, uri: string | undefined): NodeSet {
  const documents = snapshot.documents(uri);
  if (uri !== undefined && documents.size === 0) throw missingDocument(snapshot.state.collection, uri);
  return documents;
}

export function queryOf(snapshot: Snapshot, { xpath, bindings, uri }: XPathRequest, strategy?: JoinStrategy): Query {
  return new Query(xpath, withDeclared(snapshot.state, bindings), scopeOf(snapshot, uri), strategy);
}

export function select(
  snapshot: Snapshot,
  request: XPathRequest,
  strategy: JoinStrategy,
  page: PageRequest,
): PageOfNodes {
  const query = queryOf(snapshot, request, strategy);
  const describer = new Describer(snapshot);
  return { ...pageOf(snapshot, query.select(), page, (ref) => describer.node(ref)), plan: query.plan.steps() };
}

export function evaluate(snapshot: Snapshot, request: XPathRequest): Evaluation {
  const value = queryOf(snapshot, request).evaluate();
  if (!(value instanceof NodeSet)) return { atom: value, string: toText(value) };
  const { first } = value;
  return { first: first ? new Describer(snapshot).node(first) : null };
}

export interface HintsRequest extends XPathRequest {
  /** XPaths that are evaluated from each node that `xpath` selects. */
  columns?: { name: string; xpath: string }[];
  /** Set if the caller already knows that `xpath` selects some nodes, which saves running it again. */
  hasMatches?: boolean;
}

/** A column may well be empty in some rows, so it gets a hint only if it is empty in all of the first so many. */
const ROWS_SAMPLED = 100;

export function hints(snapshot: Snapshot, request: HintsRequest): string[] {
  const { xpath, uri, columns = [], hasMatches } = request;
  const bindings = withDeclared(snapshot.state, request.bindings);
  const documents = scopeOf(snapshot, uri);
  const own = hasMatches ? cautionsFor(xpath, bindings, documents) : hintsFor(xpath, bindings, documents);
  if (columns.length === 0) return own;
  const rows = new OrderedNodes(new Query(xpath, bindings, documents).select()).take(ROWS_SAMPLED);
  const ofColumns = columns.flatMap((column) =>
    hintsFor(column.xpath, bindings, documents, rows).map((hint) => `The column ${column.name}: ${hint}`),
  );
  return [...own, ...ofColumns];
}

export function findDocument(snapshot: Snapshot, uri: string): DocumentInfo | null {
  const found = locate(snapshot.segments, uri);
  return found ? describeDocument(snapshot.state.commit, found.live, found.ordinal) : null;
}

export function documentAt(snapshot: Snapshot, segment: string, ordinal: number): DocumentInfo {
  const describer = new Describer(snapshot);
  const ref = describer.resolve({ segment, node: 0 });
  return describer.document({ ...ref, node: ref.segment.documentNodes.starts[ordinal] });
}

/** The parts of a node's id, apart from the collection's name. */
export interface NodeIdentity {
  uri: string;
  key: string;
  serial: number;
}

export function findNode(snapshot: Snapshot, { uri, key, serial }: NodeIdentity): NodeInfo | null {
  const found = locate(snapshot.segments, uri);
  const record = found?.live.document(found.ordinal);
  if (!found || record?.key !== key) return null;
  const { segment } = found.live;
  const first = segment.documentNodes.starts[found.ordinal];
  const offset = offsetOfSerial(record.serials, serial, segment.nodes.end(first) + 1 - first);
  const ref = { segment, node: first + offset };
  return offset >= 0 && isNode(ref) ? new Describer(snapshot).node(ref) : null;
}

export interface DocumentFilter {
  uriPrefix?: string;
  /** The DOCTYPE's root name, public identifier or system identifier. */
  doctype?: string;
}

export function listDocuments(
  snapshot: Snapshot,
  { uriPrefix, doctype }: DocumentFilter,
  page: PageRequest,
): Page<DocumentInfo> {
  const parts = snapshot.segments.map((live) => {
    if (!uriPrefix && doctype === undefined) return SegmentNodes.ofRuns(live.segment, [live.liveDocuments]);
    const { documents } = live.segment;
    const prefix = uriPrefix ?? '';
    const from = documents.seek((uri) => compareCodePoints(uri, prefix) >= 0);
    const to = documents.seek((uri) => compareCodePoints(uri, prefix) >= 0 && !uri.startsWith(prefix));
    const hasDoctype = (ordinal: number): boolean =>
      Object.values(documents.at(ordinal).doctype ?? {}).includes(doctype);
    return SegmentNodes.ofRuns(live.segment, [
      live.documentsBetween(from, to, doctype === undefined ? undefined : hasDoctype),
    ]);
  });
  const describer = new Describer(snapshot);
  return pageOf(snapshot, new NodeSet(parts), page, (ref) => describer.document(ref));
}
