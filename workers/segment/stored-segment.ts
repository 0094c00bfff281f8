import { lowerBound } from '../nodes/binary-search.ts';
import type { Run } from '../nodes/joins/runs.ts';
import { NameTable, NO_NAME } from '../nodes/names.ts';
import { Kind, NodeTable, PAGE_NODES } from '../nodes/node-table.ts';
import { Derived } from './derived.ts';
import { addressOf, type BlockKind, type BlockSource, pageLoader, readJson } from './format/blocks.ts';
import { DocumentReader } from './format/documents.ts';
import { type Manifest, manifestAddress, offsetsAddress, pathTableAddress, textAddress } from './format/manifest.ts';
import { readPathTable, type StoredPathTable } from './format/path-table.ts';
import { elementRulesOf, FIRST_TOKENISER, TOKENISER, type WordRules } from './format/word-rules.ts';
import { DictionaryReader } from './indexes/dictionary.ts';
import { type ListEntry, PostingsReader } from './indexes/postings.ts';
import { ValueIndex, type ValueMatches } from './indexes/value-index.ts';
import { offsetPageCount, TokenOffsets, writeWordIndex } from './indexes/word-index.ts';
import type { Segment } from './segment.ts';
import { NodeValues } from './text/node-values.ts';
import { SegmentText, TEXT_PAGE_BYTES } from './text/text.ts';

/**
 * A segment of format 1 up to this size gets a current word index in memory when it is searched, which takes a fraction
 * of a second. So it finds every word even in a store that is never written. A larger one uses the index that it has,
 * until it is rewritten.
 */
const MAX_BYTES_INDEXED_IN_MEMORY = 4 << 20;

/** Reads a stored segment. Only the manifest is fetched up front, and every other block when first needed. */
export class StoredSegment implements Segment {
  readonly id: string;
  readonly derived: Derived;
  readonly manifest: Manifest;
  readonly names: NameTable;
  readonly nodes: NodeTable;
  readonly text: SegmentText;
  readonly values: NodeValues;
  readonly postings: PostingsReader;
  readonly documents: DocumentReader;
  private readonly valueIndex: ValueIndex;
  readonly wordRules: WordRules;
  private words: { terms: DictionaryReader; tokenOffsets: TokenOffsets } | undefined;
  private readonly source: BlockSource;
  private pathTable: StoredPathTable | undefined;
  private readonly pathLists = new Map<number, ListEntry>();
  private documentRun: Run | undefined;

  constructor(id: string, source: BlockSource) {
    const manifest = readJson<Manifest>(source.get(manifestAddress(id)));
    const { nodeCount, textBytes, documentFences, valueFences } = manifest;
    const pages = (kind: BlockKind, count: number): ((index: number) => SharedArrayBuffer) =>
      pageLoader(source, (index) => addressOf(id, kind, index), count);

    this.id = id;
    this.derived = new Derived(id, source);
    this.source = source;
    this.manifest = manifest;
    this.names = new NameTable(manifest.names);
    this.nodes = new NodeTable(pages('nodes', Math.ceil(nodeCount / PAGE_NODES)));
    this.text = new SegmentText(
      pageLoader(source, (page) => textAddress(id, page), Math.ceil(textBytes / TEXT_PAGE_BYTES)),
    );
    this.values = new NodeValues(this.nodes, this.text, this.names);
    this.postings = new PostingsReader(id, manifest.lists, source);
    this.documents = new DocumentReader(manifest, pages('documents', documentFences.length));
    this.valueIndex = new ValueIndex(this.values, valueFences, pages('values', valueFences.length));
    const tokeniser = manifest.tokeniser ?? (textBytes <= MAX_BYTES_INDEXED_IN_MEMORY ? TOKENISER : FIRST_TOKENISER);
    this.wordRules = { ...elementRulesOf(manifest), tokeniser };
  }

  get terms(): DictionaryReader {
    this.words ??= this.openWords();
    return this.words.terms;
  }

  get tokenOffsets(): TokenOffsets {
    this.words ??= this.openWords();
    return this.words.tokenOffsets;
  }

  private openWords(): { terms: DictionaryReader; tokenOffsets: TokenOffsets } {
    const { id, source, wordRules } = this;
    const { nodeCount, termFences, tokeniser = FIRST_TOKENISER } = this.manifest;
    if (tokeniser !== wordRules.tokeniser) {
      const { fences, pages, offsetPages } = writeWordIndex(this, nodeCount, wordRules);
      return {
        terms: new DictionaryReader(fences, (page) => pages[page]),
        tokenOffsets: new TokenOffsets(nodeCount, (page) => offsetPages[page]),
      };
    }
    const pages = pageLoader(source, (page) => addressOf(id, 'terms', page), termFences.length);
    const offsetPages = pageLoader(source, (page) => offsetsAddress(id, page), offsetPageCount(nodeCount));
    return { terms: new DictionaryReader(termFences, pages), tokenOffsets: new TokenOffsets(nodeCount, offsetPages) };
  }

  get paths(): StoredPathTable {
    this.pathTable ??= readPathTable(this.source.get(pathTableAddress(this.id)));
    return this.pathTable;
  }

  listOfPath(path: number): ListEntry {
    let entry = this.pathLists.get(path);
    if (!entry) {
      const { kind, name, level, count, block, offset } = this.paths;
      entry = {
        kind: kind[path] as Kind,
        name: name[path],
        level: level[path],
        count: count[path],
        block: block[path],
        offset: offset[path],
      };
      this.pathLists.set(path, entry);
    }
    return entry;
  }

  get documentNodes(): Run {
    this.documentRun ??= this.postings.run(this.postings.listsOf(Kind.Document, NO_NAME)[0]);
    return this.documentRun;
  }

  documentOf(node: number): number {
    return lowerBound(this.documentNodes.ends, Math.floor(node));
  }

  withValue(kind: Kind, name: number, value: string): ValueMatches {
    return this.valueIndex.lookUp(kind, name, value);
  }

  forget(): void {
    this.derived.forget();
    const { nodes, text, postings, documents, valueIndex } = this;
    for (const reader of [nodes, text, postings, documents, valueIndex]) reader.forget();
    this.words = undefined;
    this.pathTable = undefined;
    this.documentRun = undefined;
  }
}
