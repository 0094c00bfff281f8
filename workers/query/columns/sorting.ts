// Nodes in the order of some columns. They are sorted only as far as they are read, so the first k cost a pass over codes.

import { spend } from '../../budget/task-budget.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { Atomic } from '../items/atomic.ts';
import { type Direction, rowOrder } from '../items/row-order.ts';
import { type Item, LazySequence, NodeItem, reserveItems, type Sequence } from '../items/sequence.ts';
import { ANY_NODE, type ItemType } from '../items/sequence-types.ts';
import type { PlanLine } from '../plan/plan-report.ts';
import { compareNodes } from '../trees/addresses.ts';
import type { Batches } from './batches.ts';
import { NONE } from './column.ts';
import type { ColumnSource, ColumnView } from './column-source.ts';

/** How many are sorted for a reader that does not say how many it wants, and by what factor that grows. */
const FIRST_HELPING = 32;
const GROWTH = 32;

export interface SortKey extends Direction {
  source: ColumnSource;
}

/** Undefined if some node's key is an error, is NaN or has several values, or if keys cannot be compared. */
export function sortByColumns(batches: Batches, keys: SortKey[], line: PlanLine): LazySequence | undefined {
  const byKey = keys.map(({ source }) => source.views(batches.all));
  const views = batches.all.map((_, batch) => byKey.map((own) => own[batch]));
  const isUsable = (key: number): boolean => {
    const own = byKey[key];
    const types = new Set(own.flatMap(({ column }) => column.type ?? []));
    const isRegular = ({ column, codes }: ColumnView): boolean =>
      !column.has('HasNaN') && (column.hasOnlySingleValues || codes.every((code) => code >= NONE));
    return types.size <= 1 && own.every(isRegular);
  };
  return keys.every((_, key) => isUsable(key)) ? new SortedNodes(batches, views, keys, line) : undefined;
}

/** What sorting needs of a column. `ranks` may put its codes in another order, such as that of a locale. */
export interface RankedCodes {
  column: { size: number; arrays: { ranks: Int32Array } };
  codes: Int32Array;
}

type Sense = Pick<Direction, 'isDescending' | 'isEmptyGreatest'>;

/** For each of `indexes`, a number from 0 to the column's size + 1 that is smaller for what comes first. */
function scoresOf(
  { column, codes }: RankedCodes,
  { isDescending, isEmptyGreatest }: Sense,
  indexes: Int32Array | undefined,
): Int32Array {
  const { ranks } = column.arrays;
  const last = column.size + 1;
  const scores = new Int32Array(indexes ? indexes.length : codes.length);
  const empty = isEmptyGreatest ? last : 0;
  spend(scores.length >>> 2);
  for (let at = 0; at < scores.length; at++) {
    const code = codes[indexes ? indexes[at] : at];
    const score = code < 0 ? empty : (ranks.length > 0 ? ranks[code] : code) + 1;
    scores[at] = isDescending ? last - score : score;
  }
  return scores;
}

/**
 * The first `count` of a batch's ascending `indexes` (all its nodes, without them), in order. It is a counting sort by the
 * first key that stops after `count`, and then the same by the next key for each run of ties.
 */
export function firstOf(
  views: RankedCodes[],
  keys: Sense[],
  key: number,
  indexes: Int32Array | undefined,
  count: number,
): Int32Array {
  const scores = scoresOf(views[key], keys[key], indexes);
  const places =
    views[key].column.size > scores.length * 64
      ? byComparing(scores)
      : byCounting(scores, views[key].column.size + 2, count);
  const sorted = indexes ? places.map((place) => indexes[place]) : places.slice();
  for (let from = 0, to = 1; key + 1 < keys.length && from < Math.min(count, places.length); from = to++) {
    while (to < places.length && scores[places[to]] === scores[places[from]]) to++;
    if (to - from > 1) sorted.set(firstOf(views, keys, key + 1, sorted.slice(from, to), count - from), from);
  }
  return sorted.subarray(0, count);
}

const byComparing = (scores: Int32Array): Int32Array =>
  scores.map((_, place) => place).sort((a, b) => scores[a] - scores[b] || a - b);

/** The places of the `count` least scores and of all that tie with the last of them, in order. */
function byCounting(scores: Int32Array, scoreCount: number, count: number): Int32Array {
  const next = new Int32Array(scoreCount);
  for (let place = 0; place < scores.length; place++) next[scores[place]]++;
  let [cutoff, total] = [0, 0];
  for (; cutoff < scoreCount && total < count; cutoff++) {
    const size = next[cutoff];
    next[cutoff] = total;
    total += size;
  }
  const places = new Int32Array(total);
  for (let place = 0; place < scores.length; place++) if (scores[place] < cutoff) places[next[scores[place]]++] = place;
  return places;
}

interface Row {
  batch: number;
  index: number;
}

class SortedNodes extends LazySequence {
  readonly size: number;
  private readonly batches: Batches;
  private readonly views: ColumnView[][];
  private readonly keys: Direction[];
  private readonly line: PlanLine;
  private sorted: NodeItem[] = [];

  constructor(batches: Batches, views: ColumnView[][], keys: Direction[], line: PlanLine) {
    super();
    this.size = batches.size;
    this.batches = batches;
    this.views = views;
    this.keys = keys;
    this.line = line;
  }

  get itemType(): ItemType {
    return ANY_NODE;
  }

  at(index: number): Item {
    if (index >= this.sorted.length) this.sortFirst(Math.max(index + 1, FIRST_HELPING, this.sorted.length * GROWTH));
    return this.sorted[index];
  }

  some(visit: (item: Item) => boolean): boolean {
    for (let index = 0; index < this.size; index++) {
      spend(1);
      if (visit(this.at(index))) return true;
    }
    return false;
  }

  override slice(from: number, to: number): Sequence {
    if (to > this.sorted.length) this.sortFirst(Math.max(to, this.sorted.length * 2));
    return super.slice(from, to);
  }

  private sortFirst(wanted: number): void {
    const { views, keys, line, size } = this;
    const started = performance.now();
    const count = wanted * 8 > size ? size : wanted;
    const chosen: Row[][] = [];
    let last: Row | undefined;
    for (const batch of count < size ? this.mostPromisingFirst() : views.keys()) {
      const rivals = last ? this.rivalsOf(batch, this.keyOf(last, 0)) : this.leadersOf(batch, count);
      if (rivals?.length === 0) continue;
      if (!rivals) line.entriesRead += views[batch][0].codes.length;
      const indexes = firstOf(views[batch], keys, 0, rivals, count);
      reserveItems(indexes.length * 3);
      chosen.push(Array.from(indexes, (index) => ({ batch, index })));
      if (count === size) continue;
      chosen.splice(0, 2, this.merged(chosen).slice(0, count));
      last = chosen[0][count - 1];
    }
    line.ran(count < size ? 'top k' : 'sort', count - this.sorted.length);
    this.sorted = this.merged(chosen).map((row) => this.nodeOf(row));
    line.milliseconds += performance.now() - started;
  }

  private nodeOf({ batch, index }: Row): NodeItem {
    const { segment, nodes } = this.batches.all[batch];
    return new NodeItem(segment, nodes[index]);
  }

  private keyOf({ batch, index }: Row, key: number): Atomic | undefined {
    const { column, codes } = this.views[batch][key];
    return codes[index] === NONE ? undefined : column.value(codes[index]);
  }

  /** Each list is in order. Ties between batches go by document order. */
  private merged(lists: Row[][]): Row[] {
    if (lists.length === 1) return lists[0];
    const rows = lists.flat();
    const columns = this.keys.map((_, key) => rows.map((row) => this.keyOf(row, key)));
    const order = rowOrder(columns, this.keys, (a, b) =>
      rows[a].batch === rows[b].batch
        ? rows[a].index - rows[b].index
        : compareNodes(this.nodeOf(rows[a]), this.nodeOf(rows[b])),
    );
    return [...rows.keys()].sort(order).map((place) => rows[place]);
  }

  /** The first key's least or greatest value, whichever comes first. */
  private bestOf(batch: number): Atomic | undefined {
    const { column } = this.views[batch][0];
    return column.size === 0 ? undefined : column.value(this.keys[0].isDescending ? column.size - 1 : 0);
  }

  private mostPromisingFirst(): number[] {
    return [...this.views.keys()].sort(rowOrder([this.views.map((_, batch) => this.bestOf(batch))], this.keys));
  }

  /** Some of the batch's nodes that include its first `count`, found by guessing a bound. Undefined if the guess is too tight. */
  private leadersOf(batch: number, count: number): Int32Array | undefined {
    const { column, codes } = this.views[batch][0];
    const reach = Math.ceil(2 * count * Math.max(1, column.size / codes.length));
    if (reach * 4 > column.size) return undefined;
    const leaders = this.rivalsOf(batch, column.value(this.keys[0].isDescending ? column.size - reach : reach - 1));
    return leaders && leaders.length >= count ? leaders : undefined;
  }

  /** The batch's nodes whose first key does not come after `bound`. Undefined if that could be all of them. */
  private rivalsOf(batch: number, bound: Atomic | undefined): Int32Array | undefined {
    const { isDescending, isEmptyGreatest } = this.keys[0];
    const { column, codes } = this.views[batch][0];
    if (bound === undefined) return undefined;
    const [from, to] = column.rangeOf(isDescending ? '>=' : '<=', bound);
    const takesEmpty = isDescending === isEmptyGreatest && codes.includes(NONE);
    const rivals = new IntList();
    if (from === to && !takesEmpty) this.line.segmentsSkipped++;
    else {
      this.line.entriesRead += codes.length;
      spend(codes.length >>> 3);
      for (let index = 0; index < codes.length; index++) {
        const code = codes[index];
        if (code < to && (code >= from || (takesEmpty && code === NONE))) rivals.push(index);
      }
    }
    return rivals.view();
  }
}
