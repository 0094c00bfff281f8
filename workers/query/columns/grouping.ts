// Groups nodes by the codes of columns. Each distinct combination of codes is looked up once for each batch, and not for each node.

import { reserve, spend } from '../../budget/task-budget.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { Collation } from '../items/collations/collation.ts';
import { type GroupKey, GroupNumbers } from '../items/group-numbers.ts';
import { NodeItem, reserveItems } from '../items/sequence.ts';
import type { Batches, Stretch } from './batches.ts';
import { FAILED, NONE, SEVERAL } from './column.ts';
import type { ColumnSource, ColumnView } from './column-source.ts';

export interface GroupingKey {
  source: ColumnSource;
  collation: Collation;
  /** A node counts once for each of its values, and not at all if it has none. Only one key may be such. */
  isSpread: boolean;
}

/** Which group each node belongs to. An entry is one node's membership of one group, and entries are in result order. */
export class Grouping {
  readonly batches: Batches;
  /** In the order of their first nodes. */
  readonly keys: GroupKey[][] = [];
  readonly sizes: number[] = [];
  /** The groups that have some node more than once. */
  readonly withRepeats = new Set<number>();
  /** Their `from` and `to` count entries. */
  readonly stretches: Stretch[] = [];
  /** For each entry, its node's index in its batch, and its group. */
  indexes: Int32Array = new Int32Array(0);
  groups: Int32Array = new Int32Array(0);
  /** The most combinations of keys that the dictionaries of any one batch allow. */
  estimatedGroups = 0;
  private byGroup: { starts: Int32Array; entries: Int32Array; batches: Int32Array } | undefined;

  private constructor(batches: Batches) {
    this.batches = batches;
  }

  /** With no keys, all the nodes are one group. Undefined if some node's key is an error, or has several values. */
  static of(batches: Batches, keys: GroupingKey[]): Grouping | undefined {
    const grouping = new Grouping(batches);
    return grouping.assign(keys) ? grouping : undefined;
  }

  private assign(keys: GroupingKey[]): boolean {
    const { batches, sizes } = this;
    const numbers = new GroupNumbers(keys.map(({ collation }) => collation));
    const spread = keys.findIndex(({ isSpread }) => isSpread);
    const byKey = keys.map(({ source }) => source.views(batches.all));
    const coders = batches.all.map((batch, index) => {
      const views = byKey.map((own) => own[index]);
      const combinations = views.reduce((product, { column }) => product * Math.max(1, column.size), 1);
      this.estimatedGroups = Math.max(this.estimatedGroups, Math.min(combinations, batches.size));
      return new BatchCoder(views, spread, batch.nodes.length, (values) => {
        const group = numbers.numberOf(values);
        if (group === sizes.length) {
          this.keys.push(values);
          sizes.push(0);
        }
        return group;
      });
    });
    reserve(batches.size * 8);
    const [indexes, groups] = [new IntList(batches.size), new IntList(batches.size)];
    for (const { batch, from, to } of batches.inResultOrder) {
      const first = indexes.length;
      spend(1 + ((to - from) >>> 1));
      if (!coders[batch].assign(from, to, indexes, groups, this.withRepeats)) return false;
      this.stretches.push({ batch, from: first, to: indexes.length });
    }
    this.indexes = indexes.view();
    this.groups = groups.view();
    for (const [group, size] of sizesOf(this.groups, sizes.length).entries()) sizes[group] = size;
    return true;
  }

  /** In result order. */
  nodesOf(group: number): NodeItem[] {
    this.byGroup ??= this.sortByGroup();
    const { starts, entries, batches } = this.byGroup;
    reserveItems(this.sizes[group]);
    return Array.from(entries.subarray(starts[group], starts[group + 1]), (entry) => {
      const { segment, nodes } = this.batches.all[batches[entry]];
      return new NodeItem(segment, nodes[this.indexes[entry]]);
    });
  }

  private sortByGroup(): NonNullable<Grouping['byGroup']> {
    const { groups, sizes } = this;
    const starts = new Int32Array(sizes.length + 1);
    for (const [group, size] of sizes.entries()) starts[group + 1] = starts[group] + size;
    const next = starts.slice();
    const [entries, batches] = [new Int32Array(groups.length), new Int32Array(groups.length)];
    for (let entry = 0; entry < groups.length; entry++) entries[next[groups[entry]]++] = entry;
    for (const { batch, from, to } of this.stretches) batches.fill(batch, from, to);
    return { starts, entries, batches };
  }
}

/** Turns the codes of one batch's nodes into groups. */
class BatchCoder {
  private readonly views: ColumnView[];
  private readonly spread: number;
  private readonly groupOfValues: (values: GroupKey[]) => number;
  /** By the codes of all keys as one number: the group plus one. An array where that is small enough. */
  private readonly known: Int32Array | Map<number, number>;
  private readonly isCodable: boolean;
  private readonly codes: Int32Array;

  constructor(views: ColumnView[], spread: number, size: number, groupOfValues: BatchCoder['groupOfValues']) {
    const combinations = views.reduce((product, { column }) => product * (column.size + 1), 1);
    this.views = views;
    this.spread = spread;
    this.groupOfValues = groupOfValues;
    this.known = combinations <= 1024 + size * 8 ? new Int32Array(combinations) : new Map();
    this.isCodable = Number.isSafeInteger(combinations);
    this.codes = new Int32Array(views.length);
  }

  /** Adds the entries of some of the batch's nodes. False if one of them has no proper key. */
  assign(from: number, to: number, indexes: IntList, groups: IntList, withRepeats: Set<number>): boolean {
    const { views, codes, spread, known } = this;
    if (views.length <= 1 && known instanceof Int32Array)
      return this.assignByOneKey(from, to, known, indexes, groups, withRepeats);
    for (let index = from; index < to; index++) {
      for (let key = 0; key < views.length; key++) {
        const code = views[key].codes[index];
        if (code === FAILED || (code === SEVERAL && key !== spread)) return false;
        codes[key] = code;
      }
      if (spread < 0 || codes[spread] >= 0) {
        indexes.push(index);
        groups.push(this.groupOfCodes());
      } else if (codes[spread] === SEVERAL) this.assignSeveral(index, indexes, groups, withRepeats);
    }
    return this.isCodable;
  }

  /** The same, for the usual case of one key or none, in a loop that calls nothing for most nodes. */
  private assignByOneKey(
    from: number,
    to: number,
    known: Int32Array,
    indexes: IntList,
    groups: IntList,
    withRepeats: Set<number>,
  ): boolean {
    const codes = this.views[0]?.codes;
    const isSpread = this.spread === 0;
    for (let index = from; index < to; index++) {
      if (codes) index = assignKnown(codes, index, to, known, indexes, groups);
      if (index === to) break;
      const code = codes ? codes[index] : NONE;
      if (code >= 0 || (code === NONE && !isSpread)) {
        if (known[code + 1] === 0) this.groupOfOnlyCode(code);
        indexes.push(index);
        groups.push(known[code + 1] - 1);
      } else if (code === SEVERAL && isSpread) this.assignSeveral(index, indexes, groups, withRepeats);
      else if (code !== NONE) return false;
    }
    return true;
  }

  private groupOfOnlyCode(code: number): void {
    this.codes[0] = code;
    this.groupOfCodes();
  }

  private assignSeveral(index: number, indexes: IntList, groups: IntList, withRepeats: Set<number>): void {
    const { column, rows } = this.views[this.spread];
    const { offsets, allCodes } = column.arrays;
    const row = rows ? rows[index] : index;
    const first = groups.length;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      this.codes[this.spread] = allCodes[at];
      const group = this.groupOfCodes();
      // A long list is taken to have repeats, which costs speed alone.
      let isRepeat = groups.length - first > MAX_CHECKED_FOR_REPEATS;
      for (let earlier = first; !isRepeat && earlier < groups.length; earlier++)
        isRepeat = groups.items[earlier] === group;
      if (isRepeat) withRepeats.add(group);
      indexes.push(index);
      groups.push(group);
    }
  }

  private groupOfCodes(): number {
    const { views, codes, known } = this;
    let combined = 0;
    for (let key = 0; key < views.length; key++) combined = combined * (views[key].column.size + 1) + codes[key] + 1;
    const found = known instanceof Int32Array ? known[combined] : known.get(combined);
    if (found) return found - 1;
    const values: GroupKey[] = [];
    for (let key = 0; key < views.length; key++)
      values.push(codes[key] === NONE ? undefined : views[key].column.value(codes[key]));
    const group = this.groupOfValues(values);
    if (known instanceof Int32Array) known[combined] = group + 1;
    else known.set(combined, group + 1);
    return group;
  }
}

/** Adds entries for as long as each node has one code, whose group is known. Gives the index at which it stopped. */
function assignKnown(
  codes: Int32Array,
  from: number,
  to: number,
  known: Int32Array,
  indexes: IntList,
  groups: IntList,
): number {
  indexes.reserve(to - from);
  groups.reserve(to - from);
  const [indexItems, groupItems] = [indexes.items, groups.items];
  let { length } = indexes;
  let index = from;
  for (; index < to && codes[index] >= 0; index++) {
    const group = known[codes[index] + 1];
    if (group === 0) break;
    indexItems[length] = index;
    groupItems[length++] = group - 1;
  }
  indexes.length = length;
  groups.length = length;
  return index;
}

function sizesOf(groups: Int32Array, count: number): Int32Array {
  const sizes = new Int32Array(count);
  for (let entry = 0; entry < groups.length; entry++) sizes[groups[entry]]++;
  return sizes;
}

const MAX_CHECKED_FOR_REPEATS = 32;
