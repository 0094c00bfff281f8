import type { Run } from '../../nodes/joins/runs.ts';
import type { NameTable } from '../../nodes/names.ts';
import type { Kind } from '../../nodes/node-table.ts';
import { Derived } from '../../segment/derived.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import type { PathTable } from '../../segment/format/path-table.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { ValueMatches } from '../../segment/indexes/value-index.ts';
import type { Segment, Untouched } from '../../segment/segment.ts';
import { NodeValues } from '../../segment/text/node-values.ts';
import { EditedLists } from './edited-lists.ts';
import { EditedNodes } from './edited-nodes.ts';
import { EditedText } from './edited-text.ts';
import { EditedWords } from './edited-words.ts';
import { nodeCountOf, type PieceTable } from './piece-table.ts';
import { untouchedAmong } from './untouched.ts';

export type Stamp = Pick<StoredDocument, 'version' | 'updatedAt'>;

/** One version of an edited document, presented as a segment that holds only it. Its parts are built on first use. */
export class EditedSegment implements Segment {
  readonly id: string;
  readonly wordRules: Segment['wordRules'];
  readonly derived: Derived;
  readonly layout: PieceTable;
  readonly manifest: Segment['manifest'];
  readonly names: NameTable;
  readonly nodes: EditedNodes;
  readonly text: EditedText;
  readonly values: NodeValues;
  readonly postings: EditedLists;
  readonly documents: Segment['documents'];
  readonly documentNodes: Run;
  private pathTable: PathTable | undefined;
  private words: EditedWords | undefined;

  constructor(id: string, layout: PieceTable, stamp: Stamp) {
    const { lineage, pieces, serials, usesDtd } = layout;
    const base = lineage.base.segment;
    const nodeCount = nodeCountOf(layout);
    const textBytes = pieces[0].opened?.length ?? 0;
    const record = {
      ...base.documents.at(lineage.ordinal),
      ...stamp,
      serials,
      usesDtd,
      originalBytes: 0,
      log: 0,
      sha256: null,
    };

    this.id = id;
    this.derived = new Derived(id);
    this.layout = layout;
    this.manifest = {
      nodeCount,
      textBytes,
      pathCount: lineage.pathCount,
      tokeniser: base.manifest.tokeniser,
      get idNames() {
        const sources = [...new Set(pieces.map((piece) => piece.source))];
        return [
          ...new Set(
            sources.flatMap(({ segment, nameIds }) =>
              segment.manifest.idNames.map((name) => lineage.names.expanded[nameIds?.[name] ?? name]),
            ),
          ),
        ];
      },
    };
    this.wordRules = base.wordRules;
    this.names = lineage.names;
    this.nodes = new EditedNodes(layout);
    this.text = new EditedText(layout.text, base.text, textBytes);
    this.values = new NodeValues(this.nodes, this.text, this.names);
    this.postings = new EditedLists(layout);
    this.documents = {
      count: 1,
      firstUri: record.uri,
      lastUri: record.uri,
      at: () => record,
      seek: (reached) => (reached(record.uri) ? 0 : 1),
      find: (uri) => (uri === record.uri ? 0 : -1),
    };
    this.documentNodes = { level: -1, starts: Int32Array.of(0), ends: Int32Array.of(nodeCount - 1) };
  }

  get paths(): PathTable {
    const { lineage, pathCounts } = this.layout;
    if (this.pathTable?.count.length !== lineage.pathCount) this.pathTable = lineage.pathTable(pathCounts);
    return this.pathTable;
  }

  listOfPath(path: number): ListEntry {
    return this.postings.listOfPath(path);
  }

  get terms(): EditedWords {
    this.words ??= new EditedWords(this, this.layout.pieces);
    return this.words;
  }

  get tokenOffsets(): EditedWords {
    return this.terms;
  }

  documentOf(): number {
    return 0;
  }

  withValue(kind: Kind, name: number, value: string): ValueMatches {
    return this.postings.withValue(kind, name, value);
  }

  untouched(nodes: Int32Array): Untouched {
    return untouchedAmong(this.layout, nodes);
  }

  forget(): void {
    this.derived.forget();
    for (const part of [this.nodes, this.text, this.postings]) part.forget();
    this.words = undefined;
  }
}
