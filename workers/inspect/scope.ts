// What `xylem inspect` looks at: a collection's live documents, or one of them, segment by segment.

import { ByteBudget, type Sized } from '../budget/byte-budget.ts';
import { spend } from '../budget/task-budget.ts';
import { scopeOf } from '../collection/read/queries.ts';
import type { Snapshot } from '../collection/snapshot.ts';
import { containedIn } from '../nodes/joins/level-join.ts';
import type { Run } from '../nodes/joins/runs.ts';
import type { NodeSet } from '../query/trees/node-set.ts';
import type { ListEntry } from '../segment/indexes/postings.ts';
import type { Segment } from '../segment/segment.ts';

/** Asks for the rows from `skip` to `skip + count` of one of the tables. */
export interface InspectRequest {
  uri?: string;
  skip: number;
  count: number;
  maxBytes: number;
}

export type InspectedRows<Row> = Sized<{ totalCount: number; rows: Row[] }>;

/** Roughly what a row adds to a reply, apart from its strings. */
const BYTES_PER_ROW = 150;

/** The part of one segment that is in scope. Its lists still hold the nodes of deleted documents, and of all others. */
export class SegmentScope {
  readonly segment: Segment;
  private readonly documents: Run;
  private readonly isWholeSegment: boolean;

  constructor(segment: Segment, documents: Run) {
    this.segment = segment;
    this.documents = documents;
    this.isWholeSegment = documents.starts.length === segment.documents.count;
  }

  entriesOf(list: ListEntry): Run {
    const run = this.segment.postings.run(list);
    spend(list.count);
    return this.isWholeSegment ? run : containedIn(this.documents, run);
  }

  /** For a whole segment, this reads no posting list. */
  countOf(list: ListEntry): number {
    spend(1);
    return this.isWholeSegment ? list.count : this.entriesOf(list).starts.length;
  }
}

export class Scope {
  readonly documents: NodeSet;
  /** Oldest first: a segment's id starts with the time at which it was made. */
  readonly segments: SegmentScope[];

  /** Throws NOT_FOUND if there is no document with this URI. */
  constructor(snapshot: Snapshot, uri: string | undefined) {
    this.documents = scopeOf(snapshot, uri);
    const runs = new Map(this.documents.parts.map((part) => [part.segment, part.asRuns()?.[0]]));
    const oldestFirst = snapshot.segments.toSorted((a, b) => (a.entry.id < b.entry.id ? -1 : 1));
    this.segments = oldestFirst.flatMap(({ segment }) => {
      const documents = runs.get(segment);
      return documents ? new SegmentScope(segment, documents) : [];
    });
  }
}

/** Makes the rows that were asked for, and stops with LIMIT_EXCEEDED as soon as they would not fit in the reply. */
export function rowsOf<Row extends object>(
  totalCount: number,
  { skip, count, maxBytes }: InspectRequest,
  rowAt: (index: number) => Row,
): InspectedRows<Row> {
  const budget = new ByteBudget(maxBytes);
  const rows: Row[] = [];
  for (let index = skip; index < Math.min(skip + count, totalCount); index++) {
    const row = rowAt(index);
    const strings = Object.values(row).filter((value) => typeof value === 'string');
    const bytes = strings.reduce((sum, text) => sum + text.length, BYTES_PER_ROW);
    budget.spend(bytes);
    spend(bytes);
    rows.push(row);
  }
  return { result: { totalCount, rows }, bytes: budget.spent };
}
