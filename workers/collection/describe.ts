// Describes documents and nodes as plain objects, which a worker can send to the main thread.

import { qualifiedName } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import type { PlainFields } from '../protocol/plain-fields.ts';
import { kindOf, levelOf, type NodeRef, nameOf } from '../query/trees/data-model.ts';
import { serialAt } from '../segment/format/node-ids.ts';
import type { Doctype } from '../xml/dtd/doctype.ts';
import type { LiveSegment, Snapshot } from './snapshot.ts';

/** Where a node is in one snapshot. */
export interface NodeAddress {
  commit: string;
  segment: string;
  node: number;
}

/** Its address is that of its document node. `StoredDocument` explains most of the other fields. */
export interface DocumentInfo extends NodeAddress {
  uri: string;
  key: string;
  version: number;
  updatedAt: number;
  log: number;
  isEdited: boolean;
  sha256: string | null;
  encoding: string;
  doctype: Doctype | null;
  /** The schema that overrides its collection's. */
  ownSchema: string | null;
}

export const KIND_NAMES = [
  'DOCUMENT',
  'ELEMENT',
  'ATTRIBUTE',
  'TEXT',
  'COMMENT',
  'PROCESSING_INSTRUCTION',
  'NAMESPACE',
] as const;

export interface NodeInfo {
  document: DocumentInfo;
  node: number;
  /** The number in the node's id. It is unique in its document, and edits and merges do not change it. */
  serial: number;
  kind: (typeof KIND_NAMES)[number];
  name: string | null;
  localName: string | null;
  namespace: string | null;
  level: number;
  /** Fields that were read together with the node, to save the request a second task. See `readAhead`. */
  fields?: PlainFields;
}

export function describeDocument(commit: string, live: LiveSegment, ordinal: number): DocumentInfo {
  const {
    uri,
    key,
    version,
    updatedAt,
    log,
    serials,
    sha256,
    encoding,
    doctype,
    schema: ownSchema,
  } = live.document(ordinal);
  const node = live.segment.documentNodes.starts[ordinal];
  return {
    commit,
    segment: live.entry.id,
    node,
    uri,
    key,
    version,
    updatedAt,
    log,
    isEdited: serials !== undefined,
    sha256,
    encoding,
    doctype,
    ownSchema,
  };
}

/** Describes the nodes of one snapshot. Nodes of one document share a `DocumentInfo`, so a message carries it once. */
export class Describer {
  readonly snapshot: Snapshot;
  private readonly documents = new Map<string, DocumentInfo>();

  constructor(snapshot: Snapshot) {
    this.snapshot = snapshot;
  }

  document({ segment, node }: NodeRef): DocumentInfo {
    const ordinal = segment.documentOf(node);
    const key = `${segment.id} ${ordinal}`;
    const document =
      this.documents.get(key) ??
      describeDocument(this.snapshot.state.commit, this.snapshot.requireSegment(segment.id), ordinal);
    this.documents.set(key, document);
    return document;
  }

  node(ref: NodeRef): NodeInfo {
    const { segment, node } = ref;
    const document = this.document(ref);
    const kind = kindOf(segment, node);
    const name =
      kind === Kind.Document || kind === Kind.Text || kind === Kind.Comment ? undefined : nameOf(segment, node);
    return {
      document,
      node,
      serial: serialAt(segment.documents.at(segment.documentOf(node)).serials, node - document.node),
      kind: KIND_NAMES[kind],
      name: name ? qualifiedName(name) : null,
      localName: name?.localName ?? null,
      namespace: name?.namespace || null,
      level: levelOf(segment, node),
    };
  }

  /** The address must have come from this snapshot. One from a client goes through `resolveCursor`, which checks it. */
  resolve({ segment, node }: Omit<NodeAddress, 'commit'>): NodeRef {
    return { segment: this.snapshot.requireSegment(segment).segment, node };
  }
}
