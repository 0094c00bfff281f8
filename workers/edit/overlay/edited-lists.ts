// The posting lists and the value index of an edited document. They are built on demand from those of the source
// segments, by taking the entries inside each piece and shifting them to their new positions.

import { lowerBound } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { Run } from '../../nodes/joins/runs.ts';
import { nameKey } from '../../nodes/names.ts';
import type { Kind } from '../../nodes/node-table.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { ValueMatches } from '../../segment/indexes/value-index.ts';
import type { PathStep, PieceSource } from './lineage.ts';
import type { PieceTable } from './piece-table.ts';
import type { Piece } from './pieces.ts';

const isNamed = ({ source, first }: Piece, kind: Kind, name: number): boolean =>
  source.segment.nodes.kind(first) === kind && source.expandedName(first) === name;

export class EditedLists {
  private readonly layout: PieceTable;
  private table: { lists: ListEntry[]; byName: Map<number, ListEntry[]> } | undefined;
  private readonly runs = new Map<ListEntry, Run>();
  private readonly pathLists = new Map<number, ListEntry>();
  private readonly stepsOfList = new Map<ListEntry, PathStep[]>();

  constructor(layout: PieceTable) {
    this.layout = layout;
  }

  get lists(): ListEntry[] {
    return this.levelTable().lists;
  }

  listsOf(kind: Kind, name: number): ListEntry[] {
    return this.levelTable().byName.get(nameKey(kind, name)) ?? [];
  }

  private levelTable(): NonNullable<EditedLists['table']> {
    if (this.table) return this.table;
    const lists = this.layout.lineage.levelTable(this.layout.pathCounts);
    const byName = new Map<number, ListEntry[]>();
    for (const list of lists) {
      const key = nameKey(list.kind, list.name);
      if (!byName.get(key)?.push(list)) byName.set(key, [list]);
    }
    this.table = { lists, byName };
    return this.table;
  }

  /** The posting list of the nodes on a path. `path` must not be 0, the path of the document node. */
  listOfPath(path: number): ListEntry {
    let list = this.pathLists.get(path);
    if (!list) {
      const steps = this.layout.lineage.stepsOf(path);
      const { kind, name } = steps[steps.length - 1];
      list = { kind, name, level: steps.length - 1, count: this.layout.pathCounts[path], block: 0, offset: 0 };
      this.pathLists.set(path, list);
      this.stepsOfList.set(list, steps);
    }
    return list;
  }

  prefetch(lists: ListEntry[]): void {
    const { postings } = this.layout.lineage.base.segment;
    const whole = lists.filter((list) => !this.stepsOfList.has(list) && !this.runs.has(list));
    postings.prefetch(
      whole.flatMap(({ kind, name, level }) => postings.listsOf(kind, name).filter((list) => list.level === level)),
    );
  }

  run(list: ListEntry): Run {
    const run = this.runs.get(list) ?? this.assemble(list);
    this.runs.set(list, run);
    return run;
  }

  private assemble(list: ListEntry): Run {
    const { kind, name, level, count } = list;
    const steps = this.stepsOfList.get(list);
    const run = { level, starts: new Int32Array(count), ends: new Int32Array(count) };
    /** For a path's list: maps each opened node on that path to the number of steps that lead to it. */
    const depths = new Map([[0, 0]]);
    let filled = 0;
    for (const piece of this.layout.pieces) {
      const { source, first, start, parent, opened, levelShift } = piece;
      const { nodes } = source.segment;
      const depth = depths.get(parent);
      if (steps && (depth === undefined || depth === steps.length)) continue;
      if (!opened) {
        const own = steps
          ? source.runBelow(nodes.parent(first), steps.slice(depth))
          : source.run(kind, name, level - levelShift);
        if (own) filled = copyShifted(own, piece, run, filled);
        continue;
      }
      const step = steps?.[depth ?? 0] ?? list;
      if (!isNamed(piece, step.kind, step.name)) continue;
      if (steps) depths.set(start, (depth ?? 0) + 1);
      if (nodes.level(first) + levelShift !== level) continue;
      run.starts[filled] = start;
      run.ends[filled++] = start + opened.size;
    }
    return run;
  }

  /**
   * Looks a value up in the sources' value indexes. An edit may have changed an opened element's value, so an opened
   * element with this name is always a possible match.
   */
  withValue(kind: Kind, name: number, value: string): ValueMatches {
    const found = { certain: new IntList(), possible: new IntList() };
    const bySource = new Map<PieceSource, ValueMatches>();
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

/**
 * Copies the entries of a source's run that lie in the piece to `target`, from index `filled`. Returns the next free
 * index.
 */
function copyShifted({ starts, ends }: Run, { first, count, start }: Piece, target: Run, filled: number): number {
  const { starts: targetStarts, ends: targetEnds } = target;
  const shift = start - first;
  const to = lowerBound(starts, first + count);
  let at = filled;
  for (let index = lowerBound(starts, first); index < to; index++, at++) {
    targetStarts[at] = starts[index] + shift;
    targetEnds[at] = ends[index] + shift;
  }
  return at;
}
