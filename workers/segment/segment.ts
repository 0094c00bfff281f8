// A segment is a set of documents with their node table, text and indexes, and is all that queries read.
// `StoredSegment` reads one from the store. `EditedSegment` presents one edited document in the same way.

import type { Run } from '../nodes/joins/runs.ts';
import type { NameTable } from '../nodes/names.ts';
import type { Kind, NodeTable } from '../nodes/node-table.ts';
import type { Derived } from './derived.ts';
import type { DocumentReader } from './format/documents.ts';
import type { Manifest } from './format/manifest.ts';
import type { PathTable } from './format/path-table.ts';
import type { WordRules } from './format/word-rules.ts';
import type { DictionaryReader } from './indexes/dictionary.ts';
import type { ListEntry, PostingsReader } from './indexes/postings.ts';
import type { ValueMatches } from './indexes/value-index.ts';
import type { TokenOffsets } from './indexes/word-index.ts';
import type { NodeValues } from './text/node-values.ts';
import type { SegmentText } from './text/text.ts';

export interface Untouched {
  /** The segment that holds the document as it was before its edits. */
  base: Segment;
  /** The nodes that no edit has changed or changed anything inside, and where each of them lies in `base`. */
  nodes: Int32Array;
  inBase: Int32Array;
  others: Int32Array;
}

export interface Segment {
  readonly id: string;
  readonly manifest: Pick<Manifest, 'nodeCount' | 'textBytes' | 'pathCount' | 'idNames' | 'tokeniser'>;
  /** The rules by which `terms` and `tokenOffsets` were made. */
  readonly wordRules: WordRules;
  readonly names: NameTable;
  readonly nodes: NodeTable;
  readonly text: SegmentText;
  readonly values: NodeValues;
  readonly postings: Pick<PostingsReader, 'lists' | 'listsOf' | 'prefetch' | 'run'>;
  readonly paths: PathTable;
  /** The posting list of the nodes on one row of the path table. The path's kind of node must have posting lists. */
  listOfPath(path: number): ListEntry;
  readonly terms: Pick<DictionaryReader, 'get' | 'withPrefix' | 'keyFrom'>;
  readonly tokenOffsets: Pick<TokenOffsets, 'before'>;
  readonly documents: Pick<DocumentReader, 'count' | 'firstUri' | 'lastUri' | 'at' | 'seek' | 'find'>;
  /** The regions of the document nodes, indexed by the documents' ordinals. */
  readonly documentNodes: Run;
  /** The ordinal of the document that holds `node`. */
  documentOf(node: number): number;
  /** The elements or attributes of an expanded name that have, or may have, this string value. */
  withValue(kind: Kind, name: number, value: string): ValueMatches;
  readonly derived: Derived;
  /** Only an edited document has it. `nodes` ascend. */
  untouched?(nodes: Int32Array): Untouched;
  /** Drops its references to blocks, so that their memory is freed when the cache evicts them. It stays usable. */
  forget(): void;
}
