// The nodes that a join may return, offered by level so that it reads only the levels that can match.

import { LRUCache } from 'lru-cache';
import { type LevelRuns, mergeAll, outermost, type Run } from '../../nodes/joins/runs.ts';
import { type WholeList, wholeList } from '../../nodes/joins/stack-join.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';
import type { PlanLine } from '../plan/plan-report.ts';
import type { NodeTest } from '../trees/node-test.ts';

export interface Candidates {
  read(wanted: (level: number) => boolean): LevelRuns;
}

export function candidatesOf(selection: LevelRuns): Candidates {
  return { read: (wanted) => selection.filter((run) => wanted(run.level)) };
}

export type ListAccess = 'whole' | 'join' | number[];

/** Lists merged across names (for `*`) or across levels (for the stack join). They are indexes, not results. */
const MERGED = { maxSize: 64 << 20, sizeCalculation: (list: { starts: Int32Array }) => list.starts.length * 10 + 256 };
const mergedNames = new LRUCache<string, Run>(MERGED);
const mergedLevels = new LRUCache<string, WholeList>(MERGED);
/** Not by id, which the versions within dry runs, and within a commit's attempts, have in common. */
const serials = new WeakMap<Segment, number>();
let serialCount = 0;

/** The inverted lists of the names that pass a test. */
export class PostingLists implements Candidates {
  readonly size: number = 0;
  readonly isOneName: boolean;
  private readonly segment: Segment;
  private readonly test: NodeTest;
  readonly line: PlanLine;
  private readonly byLevel = new Map<number, ListEntry[]>();

  constructor(segment: Segment, test: NodeTest, line: PlanLine) {
    const lists = test.listsIn(segment);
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

  read(wanted: (level: number) => boolean): LevelRuns {
    const { postings } = this.segment;
    const groups: ListEntry[][] = [];
    for (const [level, lists] of this.byLevel) if (wanted(level)) groups.push(lists);
    if (groups.length > 1 || groups[0]?.length > 1) postings.prefetch(([] as ListEntry[]).concat(...groups));
    return groups.map((lists) => this.noted(lists.length === 1 ? postings.run(lists[0]) : this.merged(lists)));
  }

  /**
   * By level, how to get just the nodes on these paths: as the whole list, from the paths' own lists, or with no
   * cheaper way than a join.
   */
  accessTo(paths: number[]): Map<number, ListAccess> {
    const { level, count } = this.segment.paths;
    const byLevel = new Map<number, number[]>();
    for (const path of paths) if (!byLevel.get(level[path])?.push(path)) byLevel.set(level[path], [path]);
    const access = new Map<number, ListAccess>();
    for (const [at, own] of byLevel) {
      const size = own.reduce((sum, path) => sum + count[path], 0);
      const listSize = (this.byLevel.get(at) ?? []).reduce((sum, list) => sum + list.count, 0);
      const isWorthMerging = size * Math.log2(own.length) < listSize;
      access.set(at, size === listSize ? 'whole' : isWorthMerging ? own : 'join');
    }
    return access;
  }

  /** At each level the fewest entries that `access` allows. */
  narrowed(access: Map<number, ListAccess>): Candidates {
    const read = (wanted: (level: number) => boolean): LevelRuns => {
      const runs = this.read((level) => typeof access.get(level) === 'string' && wanted(level));
      for (const [level, paths] of access)
        if (typeof paths !== 'string' && wanted(level)) runs.push(this.onPaths(level, paths));
      return runs.sort((a, b) => a.level - b.level);
    };
    return { read };
  }

  private onPaths(level: number, paths: number[]): Run {
    const { segment } = this;
    const lists = paths.map((path) => segment.listOfPath(path));
    segment.postings.prefetch(lists);
    return this.noted(this.together(level, lists));
  }

  private noted(run: Run): Run {
    this.line.levelsRead.add(run.level);
    this.line.entriesRead += run.starts.length;
    return run;
  }

  private together(level: number, lists: ListEntry[]): Run {
    const runs = lists.map((list) => this.segment.postings.run(list));
    return mergeAll(runs, (left, right) => ({ level, ...outermost(left, right) }));
  }

  whole(): WholeList {
    const runs = this.read(() => true);
    const key = this.cacheKey('all');
    const list = mergedLevels.get(key) ?? wholeList(runs);
    mergedLevels.set(key, list);
    return list;
  }

  private merged(lists: ListEntry[]): Run {
    const { level } = lists[0];
    const key = this.cacheKey(level);
    const run = mergedNames.get(key) ?? this.together(level, lists);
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
