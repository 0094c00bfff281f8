// The nodes that a join may return, offered by level so that it reads only the levels that can match.

import { LRUCache } from 'lru-cache';
import { mergeAll, outermost, type Run, type Selection } from '../labels/runs.ts';
import { type WholeList, wholeList } from '../labels/stack-join.ts';
import type { ListEntry } from '../segment/postings.ts';
import type { Segment } from '../segment/segment.ts';
import type { NodeTest } from './node-test.ts';
import type { PlanLine } from './plan.ts';

export interface Candidates {
  read(wanted: (level: number) => boolean): Selection;
}

export function candidatesOf(selection: Selection): Candidates {
  return { read: (wanted) => selection.filter((run) => wanted(run.level)) };
}

/** Lists merged across names (for `*`) or across levels (for the stack join). They are indexes, not results. */
const MERGED = { maxSize: 64 << 20, sizeCalculation: (list: { starts: Int32Array }) => list.starts.length * 10 + 256 };
const mergedNames = new LRUCache<string, Run>(MERGED);
const mergedLevels = new LRUCache<string, WholeList>(MERGED);
/** Not by id, which the versions within dry runs, and within a commit's attempts, have in common. */
const serials = new WeakMap<Segment, number>();
let serialCount = 0;

/** The inverted lists of the names that pass a test. */
export class Lists implements Candidates {
  readonly size: number = 0;
  readonly isOneName: boolean;
  private readonly segment: Segment;
  private readonly test: NodeTest;
  private readonly line: PlanLine;
  private readonly byLevel = new Map<number, ListEntry[]>();

  constructor(segment: Segment, test: NodeTest, line: PlanLine) {
    const lists = test.listsIn(segment).sort((a, b) => a.level - b.level);
    this.segment = segment;
    this.test = test;
    this.line = line;
    this.isOneName = lists.every((list) => list.name === lists[0].name);
    for (const list of lists) {
      if (!this.byLevel.get(list.level)?.push(list)) this.byLevel.set(list.level, [list]);
      this.size += list.count;
      line.levels.add(list.level);
    }
  }

  get levelCount(): number {
    return this.byLevel.size;
  }

  sizeAt(level: number): number {
    return (this.byLevel.get(level) ?? []).reduce((sum, list) => sum + list.count, 0);
  }

  read(wanted: (level: number) => boolean): Selection {
    const groups = [...this.byLevel].filter(([level]) => wanted(level));
    this.segment.postings.prefetch(groups.flatMap(([, lists]) => lists));
    return groups.map(([level, lists]) => {
      const run = lists.length === 1 ? this.segment.postings.run(lists[0]) : this.merged(level, lists);
      this.line.levelsRead.add(level);
      this.line.entriesRead += run.starts.length;
      return run;
    });
  }

  whole(): WholeList {
    const runs = this.read(() => true);
    const key = this.cacheKey('all');
    const list = mergedLevels.get(key) ?? wholeList(runs);
    mergedLevels.set(key, list);
    return list;
  }

  private merged(level: number, lists: ListEntry[]): Run {
    const key = this.cacheKey(level);
    const runs = (): Run[] => lists.map((list) => this.segment.postings.run(list));
    const run = mergedNames.get(key) ?? mergeAll(runs(), (left, right) => ({ level, ...outermost(left, right) }));
    mergedNames.set(key, run);
    return run;
  }

  private cacheKey(level: number | 'all'): string {
    const { kind, namespace, localName } = this.test;
    const serial = serials.get(this.segment) ?? serialCount++;
    serials.set(this.segment, serial);
    return JSON.stringify([serial, kind, namespace, localName, level]);
  }
}
