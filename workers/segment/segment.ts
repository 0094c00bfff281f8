// What queries read. A stored segment offers it, and so does a document with edits laid over one.

import type { Run } from '../nodes/joins/runs.ts';
import type { NameTable } from '../nodes/names.ts';
import type { Kind, NodeTable } from '../nodes/node-table.ts';
import type { DocumentReader } from './format/documents.ts';
import type { Manifest } from './format/manifest.ts';
import type { PathTable } from './format/path-table.ts';
import type { DictionaryReader } from './indexes/dictionary.ts';
import type { ListEntry, PostingsReader } from './indexes/postings.ts';
import type { ValueMatches } from './indexes/value-index.ts';
import type { TokenOffsets } from './indexes/word-index.ts';
import type { NodeValues } from './text/node-values.ts';
import type { SegmentText } from './text/text.ts';

export interface Segment {
  readonly id: string;
  readonly manifest: Pick<Manifest, 'nodeCount' | 'textBytes' | 'pathCount' | 'idNames' | 'inlineElements'>;
  readonly names: NameTable;
  readonly nodes: NodeTable;
  readonly text: SegmentText;
  readonly values: NodeValues;
  readonly postings: Pick<PostingsReader, 'lists' | 'listsOf' | 'prefetch' | 'run'>;
  readonly paths: PathTable;
  /** The nodes on one path whose kind has lists, as a list that `postings` reads. */
  listOfPath(path: number): ListEntry;
  readonly terms: Pick<DictionaryReader, 'get' | 'withPrefix'>;
  readonly tokenOffsets: Pick<TokenOffsets, 'before'>;
  readonly documents: Pick<DocumentReader, 'count' | 'firstUri' | 'lastUri' | 'at' | 'seek' | 'find'>;
  /** By ordinal. */
  readonly documentNodes: Run;
  /** The ordinal of the document that holds `node`. */
  documentOf(node: number): number;
  /** The elements or attributes of an expanded name that have, or may have, this string value. */
  withValue(kind: Kind, name: number, value: string): ValueMatches;
  /** Lets go of every block, so that the cache's evictions free memory. The segment stays usable. */
  forget(): void;
}
