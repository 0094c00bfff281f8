// The inverted lists and the value index of an edited document: its sources' own, cut to the pieces and shifted.

import { IntList } from '../labels/int-list.ts';
import type { Kind } from '../labels/node-table.ts';
import type { Run } from '../labels/runs.ts';
import { lowerBound } from '../labels/seek.ts';
import type { ListEntry } from '../segment/postings.ts';
import type { ValueMatches } from '../segment/value-index.ts';
import type { Layout } from './layout.ts';
import type { Source } from './lineage.ts';
import type { Piece } from './pieces.ts';

const isNamed = ({ source, first }: Piece, kind: Kind, name: number): boolean =>
  source.segment.nodes.kind(first) === kind && source.expandedName(first) === name;

export class EditedLists {
  private readonly layout: Layout;
  private table: { lists: ListEntry[]; byName: Map<number, ListEntry[]> } | undefined;
  private readonly runs = new Map<ListEntry, Run>();

  constructor(layout: Layout) {
    this.layout = layout;
  }

  get lists(): ListEntry[] {
    return this.levelTable().lists;
  }

  listsOf(kind: Kind, name: number): ListEntry[] {
    return this.levelTable().byName.get((name << 3) | kind) ?? [];
  }

  private levelTable(): NonNullable<EditedLists['table']> {
    if (this.table) return this.table;
    const lists = this.layout.lineage.levelTable(this.layout.pathCounts);
    const byName = new Map<number, ListEntry[]>();
    for (const list of lists) {
      const key = (list.name << 3) | list.kind;
      if (!byName.get(key)?.push(list)) byName.set(key, [list]);
    }
    this.table = { lists, byName };
    return this.table;
  }

  prefetch(lists: ListEntry[]): void {
    const { postings } = this.layout.lineage.base.segment;
    postings.prefetch(
      lists.flatMap(({ kind, name, level }) => postings.listsOf(kind, name).filter((list) => list.level === level)),
    );
  }

  run(list: ListEntry): Run {
    const run = this.runs.get(list) ?? this.assemble(list);
    this.runs.set(list, run);
    return run;
  }

  private assemble({ kind, name, level, count }: ListEntry): Run {
    const starts = new Int32Array(count);
    const ends = new Int32Array(count);
    let filled = 0;
    for (const piece of this.layout.pieces) {
      const { source, first, start, opened, levelShift } = piece;
      if (opened) {
        if (source.segment.nodes.level(first) + levelShift !== level || !isNamed(piece, kind, name)) continue;
        starts[filled] = start;
        ends[filled++] = start + opened.size;
        continue;
      }
      const run = source.run(kind, name, level - levelShift);
      if (!run) continue;
      const { starts: ownStarts, ends: ownEnds } = run;
      const shift = start - first;
      for (
        let index = lowerBound(ownStarts, first), to = lowerBound(ownStarts, first + piece.count);
        index < to;
        index++
      ) {
        starts[filled] = ownStarts[index] + shift;
        ends[filled++] = ownEnds[index] + shift;
      }
    }
    return { level, starts, ends };
  }

  /** An opened element may have any value by now, so it is always a candidate. */
  withValue(kind: Kind, name: number, value: string): ValueMatches {
    const found = { certain: new IntList(), possible: new IntList() };
    const bySource = new Map<Source, ValueMatches>();
    for (const piece of this.layout.pieces) {
      const { source, first, start, count } = piece;
      const own = source.ownName(name);
      if (piece.opened && isNamed(piece, kind, name)) found.possible.push(start);
      if (piece.opened || own < 0) continue;
      const matches = bySource.get(source) ?? source.segment.withValue(kind, own, value);
      bySource.set(source, matches);
      for (const key of ['certain', 'possible'] as const) {
        const nodes = matches[key];
        for (let index = lowerBound(nodes, first); index < nodes.length && nodes[index] < first + count; index++)
          found[key].push(nodes[index] + start - first);
      }
    }
    return { certain: found.certain.view(), possible: found.possible.view() };
  }

  forget(): void {
    this.runs.clear();
  }
}
