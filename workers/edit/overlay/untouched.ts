import { gallop } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { Untouched } from '../../segment/segment.ts';
import type { PieceTable } from './piece-table.ts';

/** Parts ascending nodes into those whose subtrees are just as in the base segment, and the others. */
export function untouchedAmong({ pieces, lineage }: PieceTable, nodes: Int32Array): Untouched {
  const [kept, inBase, others] = [new IntList(nodes.length), new IntList(nodes.length), new IntList()];
  let from = 0;
  for (const { start, count, source, first, opened, levelShift } of pieces) {
    const to = gallop(nodes, start + count, from);
    const isInOrder = inBase.length === 0 || inBase.items[inBase.length - 1] < first;
    if (source !== lineage.base || opened || levelShift !== 0 || !isInOrder) others.append(nodes.subarray(from, to));
    else {
      kept.append(nodes.subarray(from, to));
      for (let index = from; index < to; index++) inBase.push(nodes[index] - start + first);
    }
    from = to;
  }
  return { base: lineage.base.segment, nodes: kept.view(), inBase: inBase.view(), others: others.view() };
}
