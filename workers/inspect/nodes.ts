// Rows of the node table, with their labels.

import { KIND_NAMES } from '../collection/describe.ts';
import { locate, type Snapshot } from '../collection/snapshot.ts';
import { Form, Kind } from '../nodes/node-table.ts';
import { oetidOf } from '../nodes/oetid.ts';
import { missingDocument } from '../protocol/errors.ts';
import type { Segment } from '../segment/segment.ts';
import { displayName } from '../segment/writer/node-summary.ts';
import { type InspectedRows, type InspectRequest, rowsOf } from './scope.ts';

const MAX_VALUE_LENGTH = 80;
/** A node with more markup than this is not decoded whole just to show how it starts. */
const MAX_DECODED_BYTES = 1 << 16;
const MAX_BYTES_PER_CHARACTER = 4;

export interface StoredNode {
  uri: string;
  segment: string;
  kind: (typeof KIND_NAMES)[number];
  name: string;
  namespace: string | null;
  oetid: string | null;
  level: number;
  start: number;
  end: number;
  value: string | null;
}

export function documentNodes(
  snapshot: Snapshot,
  request: InspectRequest & { uri: string },
): InspectedRows<StoredNode> {
  const found = locate(snapshot.segments, request.uri);
  if (!found) throw missingDocument(snapshot.state.collection, request.uri);
  const { segment } = found.live;
  const first = segment.documentNodes.starts[found.ordinal];
  const nodeCount = segment.documentNodes.ends[found.ordinal] - first + 1;
  return rowsOf(nodeCount, request, (index) => storedNode(segment, first + index));
}

export function storedNode(segment: Segment, node: number): StoredNode {
  const { nodes } = segment;
  const kind = nodes.kind(node);
  const name = segment.names.names[nodes.name(node)];
  return {
    uri: segment.documents.at(segment.documentOf(node)).uri,
    segment: segment.id,
    kind: KIND_NAMES[kind],
    name: displayName(kind, name),
    // A namespace declaration keeps the URI that it declares there, which is its value.
    namespace: (kind !== Kind.Namespace && name.namespace) || null,
    oetid: kind === Kind.Element ? oetidOf(nodes, node) : null,
    level: nodes.level(node),
    start: node,
    end: nodes.end(node),
    value: kind === Kind.Document || kind === Kind.Element ? null : startOfValue(segment, node),
  };
}

function startOfValue({ nodes, text, values }: Segment, node: number): string {
  const from = nodes.from(node);
  const isTooLong = nodes.to(node) - from > MAX_DECODED_BYTES && nodes.form(node) !== Form.Stored;
  const value = isTooLong
    ? text.string(from, from + (MAX_VALUE_LENGTH + 1) * MAX_BYTES_PER_CHARACTER)
    : values.string(node);
  // Cut by code points, so that no surrogate pair is split.
  const characters = [...value.slice(0, 2 * (MAX_VALUE_LENGTH + 1))];
  return characters.length > MAX_VALUE_LENGTH ? `${characters.slice(0, MAX_VALUE_LENGTH).join('')}…` : value;
}
