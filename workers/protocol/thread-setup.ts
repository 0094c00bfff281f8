// What the main thread and a worker agree on when the worker starts.

import type { MessagePort } from 'node:worker_threads';
import type { Failure } from './errors.ts';
import type { Limits } from './limits.ts';

export interface ThreadSetup {
  limits: Limits;
  tagFinder: WebAssembly.Module;
  /** One Int32 that grows as the block cache evicts. Workers then let go of the blocks they hold. */
  evictions: SharedArrayBuffer;
  /** The main thread sets a task's flag to 1 to ask it to stop. */
  stopFlags: Int32Array;
}

/**
 * A worker sends this once. It then posts lists of addresses on `port` and waits on `replied`,
 * which the main thread sets to 1 after posting a `BlockReply`.
 */
export interface BlockChannel {
  port: MessagePort;
  replied: Int32Array;
}

export type BlockReply = { blocks: SharedArrayBuffer[] } | { failure: Failure };
