import { NameTable, NO_NAME } from '../labels/names.ts';
import { Kind, NodeTable, PAGE_NODES } from '../labels/node-table.ts';
import type { Run } from '../labels/runs.ts';
import { lowerBound } from '../labels/seek.ts';
import { addressOf, type BlockKind, type BlockSource, pageLoader, readJson } from './blocks.ts';
import { DictionaryReader } from './dictionary.ts';
import { DocumentReader } from './documents.ts';
import { type Manifest, manifestAddress, offsetsAddress, pathTableAddress, textAddress } from './manifest.ts';
import { NodeValues } from './node-values.ts';
import { type PathTable, readPathTable } from './path-table.ts';
import { PostingsReader } from './postings.ts';
import type { Segment } from './segment.ts';
import { SegmentText, TEXT_PAGE_BYTES } from './text.ts';
import { lookUpValue, type ValueMatches } from './value-index.ts';
import { offsetPageCount, TokenOffsets } from './word-index.ts';

/** Reads a stored segment. Only the manifest is fetched up front, and every other block when first needed. */
export class StoredSegment implements Segment {
  readonly id: string;
  readonly manifest: Manifest;
  readonly names: NameTable;
  readonly nodes: NodeTable;
  readonly text: SegmentText;
  readonly values: NodeValues;
  readonly postings: PostingsReader;
  readonly documents: DocumentReader;
  private readonly valueIndex: DictionaryReader;
  readonly terms: DictionaryReader;
  readonly tokenOffsets: TokenOffsets;
  private readonly source: BlockSource;
  private pathTable: PathTable | undefined;
  private documentRun: Run | undefined;

  constructor(id: string, source: BlockSource) {
    const manifest = readJson<Manifest>(source.get(manifestAddress(id)));
    const { nodeCount, textBytes, documentFences, valueFences, termFences } = manifest;
    const pages = (kind: BlockKind, count: number): ((index: number) => SharedArrayBuffer) =>
      pageLoader(source, (index) => addressOf(id, kind, index), count);

    this.id = id;
    this.source = source;
    this.manifest = manifest;
    this.names = new NameTable(manifest.names);
    this.nodes = new NodeTable(pages('nodes', Math.ceil(nodeCount / PAGE_NODES)));
    this.text = new SegmentText(
      pageLoader(source, (page) => textAddress(id, page), Math.ceil(textBytes / TEXT_PAGE_BYTES)),
    );
    this.values = new NodeValues(this.nodes, this.text, this.names);
    this.postings = new PostingsReader(id, manifest.lists, source);
    this.documents = new DocumentReader(
      manifest.documentCount,
      documentFences,
      pages('documents', documentFences.length),
    );
    this.valueIndex = new DictionaryReader(valueFences, pages('values', valueFences.length));
    this.terms = new DictionaryReader(termFences, pages('terms', termFences.length));
    const offsetPages = pageLoader(source, (page) => offsetsAddress(id, page), offsetPageCount(nodeCount));
    this.tokenOffsets = new TokenOffsets(nodeCount, offsetPages);
  }

  get paths(): PathTable {
    this.pathTable ??= readPathTable(this.source.get(pathTableAddress(this.id)));
    return this.pathTable;
  }

  get documentNodes(): Run {
    this.documentRun ??= this.postings.run(this.postings.listsOf(Kind.Document, NO_NAME)[0]);
    return this.documentRun;
  }

  documentOf(node: number): number {
    return lowerBound(this.documentNodes.ends, Math.floor(node));
  }

  withValue(kind: Kind, name: number, value: string): ValueMatches {
    return lookUpValue(this.valueIndex, kind, name, value);
  }

  forget(): void {
    for (const reader of [this.nodes, this.text, this.postings, this.documents, this.tokenOffsets]) reader.forget();
    this.pathTable = undefined;
    this.documentRun = undefined;
  }
}
