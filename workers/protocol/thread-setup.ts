// The data and channels that the main thread and a worker exchange when the worker starts.

import type { MessagePort } from 'node:worker_threads';
import type { Failure } from './errors.ts';
import type { Limits } from './limits.ts';

export interface ThreadSetup {
  limits: Limits;
  tagFinder: WebAssembly.Module;
  /**
   * One Int32, which the block cache increases as it evicts. A worker that sees it change drops the blocks it holds.
   */
  evictions: SharedArrayBuffer;
  /** The main thread sets a task's flag to 1 to ask it to stop. */
  stopFlags: Int32Array;
}

/**
 * How a worker fetches blocks synchronously. It sends this channel to the main thread once. For each fetch it posts a
 * list of addresses on `port` and waits on `replied`, which the main thread sets to 1 after posting a `BlockReply`.
 */
export interface BlockChannel {
  port: MessagePort;
  replied: Int32Array;
}

/** Stored blocks to read, a shared block to look for, one to keep, or a call for assistants. The last two get no reply. */
export type BlockRequest = string[] | { find: string } | { keep: string; block: SharedArrayBuffer } | CallForAssistants;

/** See `budget/spreading.ts`. There is a port for each assistant that would be welcome. */
export interface CallForAssistants {
  /** The index of the calling task's stop flag, which tells the main thread whose task it is. */
  thread: number;
  work: unknown;
  claims: Int32Array;
  ports: MessagePort[];
}

export type BlockReply = { blocks: SharedArrayBuffer[] } | { failure: Failure };
