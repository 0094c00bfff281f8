// Node ids that survive edits. A node's position changes when nodes are inserted before it, so its id holds a serial
// number instead. In a fresh upload the serial is the node's offset from its document node. An edit keeps the serials
// of the nodes that stay, and gives unused ones to new nodes. So an edited document has a map from offsets to serials,
// stored as runs of consecutive serials.

import { firstIndex } from '../../nodes/binary-search.ts';

export interface Serials {
  /** The offset at which each run starts, ascending from 0. */
  offsets: number[];
  /** The serial of each run's first node. */
  firsts: number[];
  /** The next serial to give out. No node of the document has ever had it, or a higher one. */
  next: number;
}

export function uploadSerials(nodeCount: number): Serials {
  return { offsets: [0], firsts: [0], next: nodeCount };
}

const runAt = ({ offsets }: Serials, offset: number): number =>
  firstIndex(0, offsets.length, (run) => offsets[run] > offset) - 1;

export function serialAt(serials: Serials | undefined, offset: number): number {
  if (!serials) return offset;
  const run = runAt(serials, offset);
  return serials.firsts[run] + offset - serials.offsets[run];
}

/** The node's offset from its document node, or -1 if no node has this serial. */
export function offsetOfSerial(serials: Serials | undefined, serial: number, nodeCount: number): number {
  const { offsets, firsts } = serials ?? uploadSerials(nodeCount);
  const run = firsts.findIndex(
    (first, at) => serial >= first && serial - first < (offsets[at + 1] ?? nodeCount) - offsets[at],
  );
  return run < 0 ? -1 : offsets[run] + serial - firsts[run];
}

/**
 * The map after an edit has replaced `removed` nodes at the offset `at` by `count` new ones, whose own map is `added`.
 * `at` is never 0, since no edit replaces the document node.
 */
export function spliceSerials(
  serials: Serials,
  nodeCount: number,
  at: number,
  removed: number,
  added: Serials,
  count: number,
): Serials {
  const kept = runAt(serials, at - 1) + 1;
  const result = {
    offsets: serials.offsets.slice(0, kept),
    firsts: serials.firsts.slice(0, kept),
    next: Math.max(serials.next, added.next),
  };
  for (const [run, offset] of added.offsets.entries()) addRun(result, at + offset, added.firsts[run]);
  const resumed = at + removed;
  if (resumed === nodeCount) return result;
  addRun(result, at + count, serialAt(serials, resumed));
  for (let run = runAt(serials, resumed) + 1; run < serials.offsets.length; run++) {
    result.offsets.push(serials.offsets[run] + count - removed);
    result.firsts.push(serials.firsts[run]);
  }
  return result;
}

/** Appends a run, unless it only continues the last one. */
export function addRun({ offsets, firsts }: Serials, offset: number, serial: number): void {
  const last = offsets.length - 1;
  if (last >= 0 && firsts[last] + offset - offsets[last] === serial) return;
  offsets.push(offset);
  firsts.push(serial);
}
