// Positions and siblings go by parents. The node table has each one at a jump, and the lists have them side by side.

import { gallop } from '../../nodes/binary-search.ts';
import { containing } from '../../nodes/joins/level-join.ts';
import { mergeAll, outermost, type Regions, type Run, RunBuilder } from '../../nodes/joins/runs.ts';
import type { Kind } from '../../nodes/node-table.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';
import type { NodeTest } from '../trees/node-test.ts';

export const NO_REGIONS: Regions = { starts: new Int32Array(0), ends: new Int32Array(0) };
/** Up to this many jumps cost less than finding the lists. */
const FEW_JUMPS = 64;

/** The parents of a run below the documents. */
export function parentsByJumps({ nodes }: Segment, { level, starts }: Run): Run {
  const found = new RunBuilder();
  for (let index = 0; index < starts.length; ) {
    const parent = nodes.parent(starts[index]);
    const end = nodes.end(parent);
    found.add(parent, end);
    index = gallop(starts, end + 1, index + 1);
  }
  return found.finish(level - 1);
}

/** Nodes one level above `run`. Among them is each of its parents that has a child which passes `test`. */
export function parentsFor(segment: Segment, run: Run, test: NodeTest): Regions {
  const { length } = run.starts;
  if (length <= FEW_JUMPS || length < segment.manifest.pathCount / 8) return parentsByJumps(segment, run);
  const { postings } = segment;
  const lists = parentLists(segment, run.level, test);
  if (lists.length > FEW_JUMPS) return parentsByJumps(segment, run);
  postings.prefetch(lists);
  if (lists.length <= 1) return lists.length === 0 ? NO_REGIONS : postings.run(lists[0]);
  return mergeAll<Regions>(
    lists.map((list) => containing(postings.run(list), run.starts)),
    outermost,
  );
}

function parentLists(segment: Segment, wanted: number, test: NodeTest): ListEntry[] {
  const { parent, kind, name, level, count } = segment.paths;
  const above = new Set<number>();
  for (let path = 1; path < parent.length; path++) {
    if (level[path] !== wanted || count[path] === 0) continue;
    if (test.kind === null || (kind[path] === test.kind && test.passesName(segment, name[path])))
      above.add(parent[path]);
  }
  const lists = [...above].flatMap((path) => segment.postings.listsOf(kind[path] as Kind, name[path]));
  return [...new Set(lists)].filter((list) => list.level === wanted - 1);
}
