// Memory for arrays of row numbers that one task makes and then drops. A pass over a column takes less time than the
// system needs to supply fresh pages for its result, so each task uses the same memory again.

import { reserve } from '../../budget/task-budget.ts';

const CAPACITY = 2 << 20;

let memory: Int32Array | undefined;
let used = 0;

/** Its contents are arbitrary, and it must not be kept beyond the task. */
export function scratchArray(length: number): Int32Array {
  if (used + length > CAPACITY) {
    reserve(length * 4);
    return new Int32Array(length);
  }
  memory ??= new Int32Array(CAPACITY);
  used += length;
  return memory.subarray(used - length, used);
}

/** Call it only when no scratch array is in use. */
export function releaseScratch(): void {
  used = 0;
}

/** The values at these indexes, in a scratch array. */
export function gather(values: Int32Array, indexes: Int32Array): Int32Array {
  const gathered = scratchArray(indexes.length);
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]];
  return gathered;
}
