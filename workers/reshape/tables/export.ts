// Exports a collection as SQL statements. Each task writes one chunk.

import { createHash } from 'node:crypto';
import { type CursorPosition, resolveCursor } from '../../collection/read/paging.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import type { Name } from '../../nodes/names.ts';
import { Form, Kind } from '../../nodes/node-table.ts';
import { documentNodeOf, type NodeRef } from '../../query/trees/data-model.ts';
import { OrderedNodes } from '../../query/trees/order.ts';
import type { Segment } from '../../segment/segment.ts';
import { PREDEFINED_ENTITIES } from '../../xml/escapes.ts';
import { ChunkBounds, sharedBytes } from '../chunk.ts';
import { Inserts } from './inserts.ts';
import { CLOSING, OPENING } from './layout.ts';
import { prologPartsOf } from './prolog-parts.ts';

/** The state that one task passes to the next. Its size depends on the collection's structure, not on its content. */
export interface ExportProgress {
  /** For each structure table, the ids assigned so far, keyed by the row's content. */
  structure: Record<'dtd' | 'tag' | 'tag_attr', Map<string, number>>;
  files: number;
  lastWritten?: CursorPosition;
}

export function writeTables(
  snapshot: Snapshot,
  before: ExportProgress | undefined,
): { bytes: Uint8Array; progress?: ExportProgress } {
  const progress = before ?? { structure: { dtd: new Map(), tag: new Map(), tag_attr: new Map() }, files: 0 };
  const writer = new TableWriter(progress);
  const isDone = writer.write(snapshot);
  const bytes = sharedBytes((before ? '' : OPENING) + writer.inserts.toSql() + (isDone ? CLOSING : ''));
  return { bytes, progress: isDone ? undefined : progress };
}

const nameColumns = ({ prefix, localName, namespace }: Name) => ({
  prefix: prefix || null,
  name: localName,
  namespace: namespace || null,
});

/** The names of the entities in a node whose text was unknown to the parser. Their references remain in the value. */
function unreadEntities({ nodes, text }: Segment, node: number, value: string): string | null {
  if (nodes.form(node) === Form.Plain || !value.includes('&')) return null;
  const markup = text.string(nodes.from(node), nodes.to(node));
  const names = Array.from(markup.matchAll(/<!\[CDATA\[[\s\S]*?\]\]>|&([^#;][^;]*);/g), ([, name]) => name);
  const isUnread = (name: string): boolean => !PREDEFINED_ENTITIES.has(name) && value.includes(`&${name};`);
  return [...new Set(names)].filter((name) => name !== undefined && isUnread(name)).join(' ') || null;
}

class TableWriter {
  readonly inserts = new Inserts();
  private readonly progress: ExportProgress;
  private readonly bounds = new ChunkBounds();
  /** The `tag_id` of each open element, by level. */
  private readonly tags: number[] = [];

  constructor(progress: ExportProgress) {
    this.progress = progress;
  }

  /** Writes one chunk. Returns true if it reached the end of the collection. */
  write(snapshot: Snapshot): boolean {
    const documents = new OrderedNodes(snapshot.documents());
    const { lastWritten } = this.progress;
    if (lastWritten) {
      // Resolve only the segment: the last node may be a namespace declaration, which a cursor cannot point to.
      const { segment } = resolveCursor(snapshot, { segment: lastWritten.segment, node: 0 });
      const last = { segment, node: lastWritten.node };
      documents.keepAfter(last);
      this.reopenAround(last);
      if (!this.writeNodes(segment, documentNodeOf(segment, last.node), last.node + 1)) return false;
    }
    for (let [next] = documents.take(1); next; [next] = documents.take(1)) {
      this.writeFile(next);
      if (!this.writeNodes(next.segment, next.node, next.node + 1)) return false;
    }
    return true;
  }

  private reopenAround({ segment, node }: NodeRef): void {
    const open: number[] = [];
    for (let at = node; at >= 0; at = segment.nodes.parent(at))
      if (segment.nodes.kind(at) === Kind.Element) open.push(at);
    for (const element of open.reverse()) this.openTag(segment, element);
  }

  private idFor(table: keyof ExportProgress['structure'], key: string, write: (id: number) => void): number {
    const ids = this.progress.structure[table];
    const known = ids.get(key);
    if (known !== undefined) return known;
    ids.set(key, ids.size + 1);
    write(ids.size);
    return ids.size;
  }

  private writeFile({ segment, node }: NodeRef): void {
    const { uri, encoding, doctype } = segment.documents.at(segment.documentOf(node));
    const { version, standalone, internalSubset, doctypeBefore } = prologPartsOf(segment, node);
    const dtd = doctype && {
      name: doctype.name,
      public_id: doctype.publicId,
      system_id: doctype.systemId,
      internal_subset: internalSubset,
    };
    const digest = (): string => createHash('sha256').update(JSON.stringify(dtd)).digest('base64');
    this.inserts.add('file', {
      file_id: ++this.progress.files,
      uri,
      encoding,
      xml_version: version,
      standalone,
      dtd_id: dtd && this.idFor('dtd', digest(), (dtd_id) => this.inserts.add('dtd', { dtd_id, ...dtd })),
      doctype_before: doctypeBefore,
    });
  }

  private writeNodes(segment: Segment, document: number, from: number): boolean {
    for (let node = from, end = segment.nodes.end(document); node <= end; node++) {
      this.writeNode(segment, document, node);
      if (!this.bounds.isReached(this.inserts.length)) continue;
      this.progress.lastWritten = { segment: segment.id, node };
      return false;
    }
    return true;
  }

  private openTag({ nodes, names }: Segment, element: number): number {
    const depth = nodes.level(element);
    const parent_tag_id = depth > 0 ? this.tags[depth - 1] : null;
    const name = names.names[nodes.name(element)];
    this.tags[depth] = this.idFor('tag', keyOf(parent_tag_id, name), (tag_id) =>
      this.inserts.add('tag', { tag_id, parent_tag_id, depth, ...nameColumns(name) }),
    );
    return this.tags[depth];
  }

  private writeNode(segment: Segment, document: number, node: number): void {
    const { inserts } = this;
    const { nodes, names, values } = segment;
    const file_id = this.progress.files;
    const node_id = node - document;
    const parent_id = nodes.parent(node) - document;
    const kind = nodes.kind(node);
    if (kind === Kind.Element) {
      const [tag_id, last_id] = [this.openTag(segment, node), nodes.end(node) - document];
      inserts.add('element', { file_id, node_id, parent_id: parent_id || null, tag_id, last_id });
      return;
    }
    const name = names.names[nodes.name(node)];
    const value = values.string(node);
    const unread_entities = unreadEntities(segment, node, value);
    if (kind === Kind.Text) inserts.add('content', { file_id, node_id, parent_id, value, unread_entities });
    else if (kind === Kind.Attribute) {
      const tag_id = this.tags[nodes.level(node) - 1];
      const attr_id = this.idFor('tag_attr', keyOf(tag_id, name), (id) =>
        inserts.add('tag_attr', { attr_id: id, tag_id, ...nameColumns(name) }),
      );
      inserts.add('attr_content', { file_id, node_id, parent_id, attr_id, value, unread_entities });
    } else if (kind === Kind.Namespace) {
      inserts.add('xmlns', { file_id, node_id, parent_id, prefix: name.localName || null, namespace: value || null });
    } else if (kind === Kind.Comment) inserts.add('comment', { file_id, node_id, parent_id: parent_id || null, value });
    else inserts.add('pi', { file_id, node_id, parent_id: parent_id || null, target: name.localName, value });
  }
}

const keyOf = (owner: number | null, { prefix, localName, namespace }: Name): string =>
  `${owner} ${prefix}:${localName} ${namespace}`;
