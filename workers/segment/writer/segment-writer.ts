import { hash } from 'node:crypto';
import { Labeller } from '../../nodes/labeller.ts';
import { Form, Kind } from '../../nodes/node-table.ts';
import type { Limits } from '../../protocol/limits.ts';
import { ANY_SHAPE, type ShapeLimits } from '../../xml/document-limits.ts';
import type { BoundDtd } from '../../xml/dtd/doctype.ts';
import { decodeSource } from '../../xml/encoding/encoding.ts';
import { Parser, type Prolog } from '../../xml/parser.ts';
import type { Block } from '../format/blocks.ts';
import { type StoredDocument, writeDocuments } from '../format/documents.ts';
import { pathTableAddress } from '../format/manifest.ts';
import { writePathTable } from '../format/path-table.ts';
import { dtdRevisionOf, type SchemaRevision } from '../format/schema-revisions.ts';
import type { UnindexedSegment } from '../format/unindexed-segment.ts';
import { type ElementRules, elementRulesOf, TOKENISER, type WordRules } from '../format/word-rules.ts';
import type { CountedBinding, WrittenSegment } from '../format/written-segment.ts';
import { writePostings } from '../indexes/postings.ts';
import type { Segment } from '../segment.ts';
import type { SegmentTables } from '../text/segment-tables.ts';
import { TextWriter } from '../text/text.ts';
import { tablesOf, withIndexes } from './build-indexes.ts';
import { packNodePage } from './packed-nodes.ts';

export interface ParsedDocument {
  uri: string;
  /** The position of its document node. */
  node: number;
  prolog: Prolog;
}

/** What the parser needs of a stored schema. */
interface ParsingSchema {
  identity: SchemaRevision;
  dtd: BoundDtd | undefined;
}

/** The schema that a document is parsed with: its own if `isOwn`, and otherwise its collection's. */
export interface EffectiveSchema {
  schema: ParsingSchema | undefined;
  isOwn?: boolean;
}

type Upload = Omit<StoredDocument, 'doctype' | 'usesDtd' | 'customisesDtd' | 'dtd'>;

/** Builds a segment from documents added in code-point order of URI. */
export class SegmentWriter {
  private readonly id: string;
  private readonly labeller: Labeller;
  private readonly isPacked: boolean;
  private readonly text = new TextWriter();
  private readonly documents: StoredDocument[] = [];
  private readonly parser: Parser;
  private readonly nameMaps = new Map<Segment, number[]>();
  private sealed: (SegmentTables & { nodePages: SharedArrayBuffer[]; textPages: Uint8Array[] }) | undefined;

  /** With `isPacked`, node pages are compressed as they fill. End such a writer with `withoutIndexes`, not `finish`. */
  constructor(id: string, limits: Limits, isPacked = false) {
    this.id = id;
    this.isPacked = isPacked;
    this.labeller = new Labeller(isPacked ? packNodePage : undefined);
    this.parser = new Parser(this.labeller, limits);
  }

  parse(uri: string, content: string | Uint8Array, effective: EffectiveSchema, charset?: string): ParsedDocument {
    const { text, encoding, table, byteOrderMark, original } = decodeSource(content, charset);
    const sha256 = hash('sha256', typeof content === 'string' ? text : content, 'base64');
    const originalBytes = original?.length ?? 0;
    const { key, version, updatedAt, log, schema } = this.firstVersion(effective);
    const upload = { uri, key, version, updatedAt, log, schema, sha256, encoding, table, byteOrderMark, originalBytes };
    const parsed = this.add(upload, text, typeof content === 'string', effective.schema);
    if (original) this.text.append(original);
    return parsed;
  }

  /** Adds an earlier version from another segment as a new upload, with new node ids. */
  restore(source: Segment, ordinal: number, effective: EffectiveSchema): ParsedDocument {
    const record = { ...source.documents.at(ordinal), ...this.firstVersion(effective), serials: undefined };
    return this.parseAgain(source, ordinal, record, effective.schema);
  }

  private firstVersion({
    schema,
    isOwn,
  }: EffectiveSchema): Pick<Upload, 'key' | 'version' | 'updatedAt' | 'log' | 'schema'> {
    return { key: this.id, version: 1, updatedAt: 0, log: 0, schema: isOwn && schema ? schema.identity.name : null };
  }

  /** Adds a document from another segment by parsing its text again, with the entities and defaults of `schema`. */
  parseAgain(
    source: Segment,
    ordinal: number,
    record: StoredDocument,
    schema: ParsingSchema | undefined,
  ): ParsedDocument {
    const { nodes, text } = source;
    const first = source.documentNodes.starts[ordinal];
    const bytes = text.copy(nodes.from(first), nodes.to(first));
    const parsed = this.add({ ...record }, bytes, true, schema, ANY_SHAPE, record.xmlVersion ?? '1.0');
    this.text.append(text.copy(nodes.to(first), nodes.to(first) + record.originalBytes));
    // A node id holds the node's offset. If the new DTD changed the number of nodes, old ids could point to the wrong
    // ones, so the document gets a new key, and old ids find nothing.
    const isRenumbered = this.labeller.count - parsed.node !== nodes.end(first) - first + 1;
    if (isRenumbered) Object.assign(this.documents[this.documents.length - 1], { key: this.id, serials: undefined });
    return parsed;
  }

  private add(
    upload: Upload,
    text: Buffer,
    mayStartWithBom: boolean,
    schema: ParsingSchema | undefined,
    shape?: ShapeLimits,
    storedVersion?: Prolog['version'],
  ): ParsedDocument {
    const node = this.labeller.count;
    this.labeller.textBase = this.text.length;
    const prolog = this.parser.parse(text, mayStartWithBom, schema?.dtd, shape, storedVersion);
    if (prolog.version === '1.1') upload.xmlVersion = prolog.version;
    const dtd = dtdRevisionOf(schema?.identity);
    const { doctype, entities, ownDtd } = prolog;
    this.text.append(text);
    const customisesDtd = Boolean(dtd && ownDtd);
    // `upload` is changed in place, because copying it took a tenth of the time to parse a small document.
    this.documents.push(Object.assign(upload, { doctype, usesDtd: entities.used, dtd, customisesDtd }));
    return { uri: upload.uri, node, prolog };
  }

  /** Adds a document from another segment by copying its nodes and text, which is quicker than parsing it. */
  copy(source: Segment, ordinal: number, record: StoredDocument): void {
    const { labeller } = this;
    const { nodes } = source;
    const names = this.nameMaps.get(source) ?? [];
    this.nameMaps.set(source, names);
    const first = source.documentNodes.starts[ordinal];
    labeller.textBase = this.text.length - nodes.from(first);
    const open: number[] = [];
    for (let node = first, end = nodes.end(first); node <= end; node++) {
      const oldName = nodes.name(node);
      const { prefix, localName, namespace } = source.names.names[oldName];
      names[oldName] ??= labeller.names.intern(prefix, localName, namespace);
      if (nodes.kind(node) <= Kind.Element) {
        labeller.open(nodes.tag(node), names[oldName], nodes.from(node));
        open.push(node);
      } else {
        const stored = nodes.form(node) === Form.Stored ? nodes.storedValue(node) : undefined;
        labeller.leaf(nodes.tag(node), names[oldName], nodes.from(node), nodes.to(node), stored);
      }
      while (open.length > 0 && nodes.end(open[open.length - 1]) === node)
        labeller.close(nodes.to(open.pop() ?? first));
    }
    this.text.append(source.text.copy(nodes.from(first), nodes.to(first) + record.originalBytes));
    this.documents.push(record);
  }

  /** The node table and the text. Reading this seals the writer: no document can be added afterwards. */
  get tables(): NonNullable<SegmentWriter['sealed']> {
    if (this.sealed) return this.sealed;
    const { names } = this.labeller;
    const nodePages = this.labeller.finish();
    const textPages = this.text.finish();
    this.sealed = { ...tablesOf({ nodePages, isPacked: this.isPacked, textPages }, names), nodePages, textPages };
    return this.sealed;
  }

  finish(rules: ElementRules | WordRules): WrittenSegment {
    return withIndexes(this.withoutIndexes(rules));
  }

  /** Rules that name no tokeniser get the current one. */
  withoutIndexes(rules: ElementRules | WordRules): UnindexedSegment {
    const { id } = this;
    const { paths, count: nodeCount } = this.labeller;
    const { nodes, names, nodePages, textPages } = this.tables;

    const postings = writePostings(id, nodes, this.labeller);
    const documents = writeDocuments(id, this.documents);
    const summary = { documentCount: this.documents.length, textBytes: this.text.length };
    const wordRules = { ...elementRulesOf(rules), tokeniser: 'tokeniser' in rules ? rules.tokeniser : TOKENISER };
    const manifest = {
      ...summary,
      ...wordRules,
      nodeCount,
      pathCount: paths.length,
      names: names.names,
      lists: postings.lists,
      documentFences: documents.fences,
      lastUri: this.documents.at(-1)?.uri ?? '',
    };
    const blocks: Block[] = [
      {
        address: pathTableAddress(id),
        about: { paths: paths.length },
        data: writePathTable(paths, postings.pathLists),
      },
      ...documents.blocks,
      ...postings.blocks,
    ];
    const input = {
      id,
      nodeCount,
      textBytes: this.text.length,
      names: names.names,
      wordRules,
      nodePages,
      isPacked: this.isPacked,
      textPages,
    };
    return { id, ...summary, wordRules, readings: countBindings(this.documents), blocks, manifest, input };
  }
}

function countBindings(documents: StoredDocument[]): CountedBinding[] {
  const bindings: CountedBinding[] = [];
  for (const { schema, dtd } of documents) {
    const known = bindings.find((binding) => binding.schema === schema && binding.dtd === dtd);
    if (known) known.count++;
    else bindings.push({ schema, dtd, count: 1 });
  }
  return bindings;
}
