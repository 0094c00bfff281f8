// A node's serial is what its id holds. In an upload it is the node's offset from its document node. Edits keep
// serials and give new nodes unused ones, so an edited document has a map, in runs of consecutive serials.

import { firstIndex } from '../../nodes/binary-search.ts';

export interface Serials {
  /** The offset at which each run starts, ascending from 0, and the serial there. */
  offsets: number[];
  firsts: number[];
  /** No node has ever had this serial, or a higher one. */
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

/** -1 if no node has this serial. */
export function offsetOfSerial(serials: Serials | undefined, serial: number, nodeCount: number): number {
  const { offsets, firsts } = serials ?? uploadSerials(nodeCount);
  const run = firsts.findIndex(
    (first, at) => serial >= first && serial - first < (offsets[at + 1] ?? nodeCount) - offsets[at],
  );
  return run < 0 ? -1 : offsets[run] + serial - firsts[run];
}

/** Replaces `removed` nodes at `at`, which is never 0, by `count` nodes whose own map is `added`. */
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

/** Nothing is added if the last run leads to this serial anyway. */
export function addRun({ offsets, firsts }: Serials, offset: number, serial: number): void {
  const last = offsets.length - 1;
  if (last >= 0 && firsts[last] + offset - offsets[last] === serial) return;
  offsets.push(offset);
  firsts.push(serial);
}
