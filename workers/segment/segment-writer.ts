import { Labeller } from '../labels/labeller.ts';
import { Form, Kind, NodeTable, PAGE_NODES } from '../labels/node-table.ts';
import type { Limits } from '../limits.ts';
import { decodeSource } from '../xml/encoding.ts';
import { Parser } from '../xml/parser.ts';
import { addressOf, type Block, jsonBlock } from './blocks.ts';
import { type StoredDocument, writeDocuments } from './documents.ts';
import { type Manifest, manifestAddress, offsetsAddress, pathTableAddress, textAddress } from './manifest.ts';
import { NodeValues } from './node-values.ts';
import { writePathTable } from './path-table.ts';
import { writePostings } from './postings.ts';
import type { Segment } from './segment.ts';
import { SegmentText, TEXT_PAGE_BYTES, TextWriter } from './text.ts';
import { writeValueIndex } from './value-index.ts';
import { writeWordIndex } from './word-index.ts';

export interface WrittenSegment {
  id: string;
  documentCount: number;
  textBytes: number;
  inlineElements: string[];
  blocks: Block[];
}

/** Builds a segment from documents added in code-point order of URI. */
export class SegmentWriter {
  private readonly id: string;
  private readonly labeller = new Labeller();
  private readonly text = new TextWriter();
  private readonly documents: StoredDocument[] = [];
  private parser: Parser | undefined;
  private readonly nameMaps = new Map<Segment, number[]>();

  constructor(id: string) {
    this.id = id;
  }

  parse(uri: string, content: string | Uint8Array, limits: Limits): void {
    const { text, encoding, byteOrderMark, original } = decodeSource(content);
    this.labeller.textBase = this.text.length;
    this.parser ??= new Parser(this.labeller, limits);
    const parsed = this.parser.parse(text, typeof content === 'string');
    this.text.append(text);
    if (original) this.text.append(original);
    const originalBytes = original?.length ?? 0;
    this.documents.push({
      uri,
      key: this.id,
      version: 1,
      updatedAt: 0,
      encoding,
      byteOrderMark,
      ...parsed,
      originalBytes,
    });
  }

  /** Takes over a document from another segment without parsing it again. */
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

  finish(inlineElements: string[]): WrittenSegment {
    const { id } = this;
    const { names, paths, count: nodeCount } = this.labeller;
    const nodePages = this.labeller.finish();
    const textPages = this.text.finish();
    const nodes = new NodeTable((index) => nodePages[index]);
    const values = new NodeValues(nodes, new SegmentText((index) => textPages[index]), names);

    const postings = writePostings(id, nodes, nodeCount, names, paths);
    const valueIndex = writeValueIndex(nodes, nodeCount, names, values);
    const wordIndex = writeWordIndex(nodes, nodeCount, names, values, inlineElements);
    const documents = writeDocuments(id, this.documents);
    const summary = { documentCount: this.documents.length, textBytes: this.text.length, inlineElements };
    const manifest: Manifest = {
      ...summary,
      nodeCount,
      pathCount: paths.length,
      names: names.names,
      lists: postings.lists,
      idNames: valueIndex.idNames,
      documentFences: documents.fences,
      valueFences: valueIndex.fences,
      termFences: wordIndex.fences,
    };
    const blocks: Block[] = [
      {
        address: manifestAddress(id),
        about: { documents: summary.documentCount, nodes: nodeCount },
        data: jsonBlock(manifest),
      },
      { address: pathTableAddress(id), about: { paths: paths.length }, data: writePathTable(paths) },
      ...documents.blocks,
      ...nodePages.map((data, page) => ({
        address: addressOf(id, 'nodes', page),
        about: { firstNode: page * PAGE_NODES },
        data,
      })),
      ...textPages.map((data, page) => ({
        address: textAddress(id, page),
        about: { firstByte: page * TEXT_PAGE_BYTES },
        data,
      })),
      ...postings.blocks,
      ...valueIndex.pages.map((data, page) => ({ address: addressOf(id, 'values', page), about: {}, data })),
      ...wordIndex.pages.map((data, page) => ({ address: addressOf(id, 'terms', page), about: {}, data })),
      ...wordIndex.offsetPages.map((data, page) => ({ address: offsetsAddress(id, page), about: {}, data })),
    ];
    return { id, ...summary, blocks };
  }
}
