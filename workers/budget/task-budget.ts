// The budget of the task that this thread is running. Loops report their work with `spend`, and code that is about to
// allocate much memory calls `reserve` first. These calls throw if the task was told to stop or is out of memory.

import { getHeapStatistics } from 'node:v8';
import { BudgetExceeded } from '../protocol/errors.ts';
import { freeDeadBuffers } from './huge-uploads.ts';

/** One unit of work is about one node visited, so checks are well under a millisecond apart. */
const WORK_BETWEEN_CHECKS = 8192;
/**
 * The memory that one unit of work is assumed to allocate, so that loops which never call `reserve` are measured too.
 */
const BYTES_PER_UNIT = 64;
const BYTES_BETWEEN_MEASUREMENTS = 8 << 20;
/**
 * The share of a thread's heap that tasks may use. V8 ends the whole process when one large allocation overshoots the
 * heap, so we leave a margin.
 */
const USABLE_HEAP_SHARE = 0.6;

/** Thrown when the main thread has asked the task to stop. Only the worker's entry point may catch it. */
export class Interrupted extends Error {}

export interface TaskBudget {
  isToldToStop: () => boolean;
  maxMemoryBytes: number;
}

const UNLIMITED: TaskBudget = { isToldToStop: () => false, maxMemoryBytes: Number.POSITIVE_INFINITY };

let budget = UNLIMITED;
let checkedWork = 0;
let uncheckedWork = 0;
let unmeasuredBytes = 0;
/** The lowest memory use measured during this task, as its baseline. Most tasks end before the first measurement. */
let bytesAtStart: number | undefined;

export function startTask(given: TaskBudget): void {
  budget = given;
  checkedWork = 0;
  uncheckedWork = 0;
  unmeasuredBytes = 0;
  bytesAtStart = undefined;
}

/** Runs `work` under a memory limit, in a task that may have none. */
export function withMemoryLimit<Result>(maxMemoryBytes: number, work: () => Result): Result {
  const outer = budget;
  budget = { ...outer, maxMemoryBytes: Math.min(maxMemoryBytes, outer.maxMemoryBytes) };
  try {
    return work();
  } finally {
    budget = outer;
  }
}

/** The units of work spent since the task started. */
export const workDone = (): number => checkedWork + uncheckedWork;

export function spend(units: number): void {
  uncheckedWork += units;
  if (uncheckedWork > WORK_BETWEEN_CHECKS) check();
}

/** Call before a large allocation. Throws if the task has no room for this many more bytes. */
export function reserve(bytes: number): void {
  unmeasuredBytes += bytes;
  if (unmeasuredBytes > BYTES_BETWEEN_MEASUREMENTS) measure(bytes);
}

/** Call before building a string of this length. JavaScript takes up to two bytes for each UTF-16 code unit. */
export function reserveText(length: number): void {
  reserve(length * 2);
  spend(1 + (length >>> 6));
}

/** For code that waits instead of working. */
export const checkNow = (): void => check();

function check(): void {
  checkedWork += uncheckedWork;
  unmeasuredBytes += uncheckedWork * BYTES_PER_UNIT;
  uncheckedWork = 0;
  if (budget.isToldToStop()) throw new Interrupted();
  reserve(0);
}

function measure(wanted: number): void {
  unmeasuredBytes = 0;
  if (budget.maxMemoryBytes === Number.POSITIVE_INFINITY || shortageFor(wanted) === undefined) return;
  // The measurement includes garbage, so collect it and measure again before failing the task.
  freeDeadBuffers();
  const shortage = shortageFor(wanted);
  if (shortage !== undefined) throw new BudgetExceeded(shortage);
}

function shortageFor(wanted: number): string | undefined {
  const { used_heap_size: heap, external_memory: buffers, heap_size_limit: heapLimit } = getHeapStatistics();
  bytesAtStart = Math.min(bytesAtStart ?? Number.POSITIVE_INFINITY, heap + buffers);
  if (heap + buffers - bytesAtStart + wanted > budget.maxMemoryBytes)
    return `the query needs more than ${budget.maxMemoryBytes} bytes of memory (--max-query-memory-bytes)`;
  if (heap + wanted > heapLimit * USABLE_HEAP_SHARE)
    return "the query needs more memory than a worker's heap has (Node's --max-old-space-size)";
  return undefined;
}
