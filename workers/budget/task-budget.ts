// What the running task may use. Loops report their work with `spend`, and whatever is about to take much memory asks
// first with `reserve`. That is where a task notices that it has been told to stop, or has run out of memory.

import { getHeapStatistics } from 'node:v8';
import { BudgetExceeded } from '../protocol/errors.ts';
import { freeDeadBuffers } from './huge-uploads.ts';

/** A unit of work is about one node visited. This many take well under a millisecond. */
const WORK_BETWEEN_CHECKS = 8192;
/** What a unit of work is assumed to allocate, so that memory is also measured where nothing reserves it. */
const BYTES_PER_UNIT = 64;
const BYTES_BETWEEN_MEASUREMENTS = 8 << 20;
/** V8 ends the whole process when one large allocation overshoots a thread's heap, so the heap is never filled. */
const USABLE_HEAP_SHARE = 0.6;

/** The main thread has asked for the task to end. Nothing may catch this but the thread's entry. */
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
/** What the thread held when the task was first measured. Most tasks end before that. */
let bytesAtStart: number | undefined;

export function startTask(given: TaskBudget): void {
  budget = given;
  checkedWork = 0;
  uncheckedWork = 0;
  unmeasuredBytes = 0;
  bytesAtStart = undefined;
}

/** The units spent since the task started. */
export const workDone = (): number => checkedWork + uncheckedWork;

export function spend(units: number): void {
  uncheckedWork += units;
  if (uncheckedWork > WORK_BETWEEN_CHECKS) check();
}

/** To be called before allocating. Throws if the task has no room for so many more bytes. */
export function reserve(bytes: number): void {
  unmeasuredBytes += bytes;
  if (unmeasuredBytes > BYTES_BETWEEN_MEASUREMENTS) measure(bytes);
}

/** For a string that is about to be built. JavaScript takes up to two bytes for each UTF-16 unit. */
export function reserveText(length: number): void {
  reserve(length * 2);
  spend(1 + (length >>> 6));
}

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
  // What is in use includes garbage, until it has been collected.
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
