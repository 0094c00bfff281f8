// One Piscina thread pool and the scheduler that feeds it. Piscina is given a task only when a thread is free.

import { EventEmitter } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { ResultChunk } from '../../../workers/protocol/result-chunks.ts';
import type {
  BlockChannel,
  BlockReply,
  BlockRequest,
  CallForAssistants,
  ThreadSetup,
} from '../../../workers/protocol/thread-setup.ts';
import {
  type TaskInput,
  type TaskMessage,
  type TaskName,
  type TaskOutcome,
  type TaskReply,
  THREAD_ENTRY,
} from '../../../workers/tasks.ts';
import type { Logger } from '../settings.ts';
import type { BlockCache } from './block-cache.ts';
import { INTERRUPTED, Scheduler, type Started } from './scheduler.ts';

const IDLE_THREAD_MS = 60_000;
/** How long a task has to notice that it was told to stop. After that its thread is terminated and replaced. */
const STOP_WAIT_MS = 250;
/** Enough for at least 20,000 nested calls of an XQuery function. Only the part that is used takes memory. */
const STACK_MIB = 64;

export interface ThreadCounts {
  threads: number;
  /** How many threads are started up front, and kept while idle. */
  ready: number;
  slowSlots: number;
}

/**
 * A cheap substitute for an AbortSignal, which Piscina also accepts. Every task needs one, and AbortControllers are
 * slow to create.
 */
class KillSwitch extends EventEmitter {
  aborted = false;

  abort(): void {
    this.aborted = true;
    this.emit('abort');
  }
}

export class Threads {
  readonly scheduler: Scheduler;
  readonly piscina: Piscina;
  /** By the id of their outlet. A chunk that nobody listens for any more is dropped. */
  readonly chunkListeners = new Map<number, (chunk: ResultChunk) => void>();
  private readonly stopFlags: Int32Array;
  private isClosed = false;

  constructor(counts: ThreadCounts, setup: Omit<ThreadSetup, 'stopFlags'>, blocks: BlockCache, log: Logger) {
    this.scheduler = new Scheduler(counts.threads, counts.slowSlots);
    this.stopFlags = new Int32Array(new SharedArrayBuffer(counts.threads * Int32Array.BYTES_PER_ELEMENT));
    this.piscina = new Piscina({
      filename: THREAD_ENTRY.href,
      // Piscina tries require() first, and Node 20 aborts the process if a thread is stopped while that links modules.
      execArgv: ['--no-experimental-require-module'],
      workerData: { ...setup, stopFlags: this.stopFlags } satisfies ThreadSetup,
      minThreads: counts.ready,
      maxThreads: counts.threads,
      resourceLimits: { stackSizeMb: STACK_MIB },
      recordTiming: false,
      idleTimeout: IDLE_THREAD_MS,
    });
    this.piscina.on('message', (message: BlockChannel | ResultChunk) => {
      if ('port' in message) serveBlocks(message, blocks, (call) => this.assist(call));
      else this.chunkListeners.get(message.outlet)?.(message);
    });
    this.piscina.on('error', (error: unknown) => log.error({ err: error }, 'an idle worker failed'));
  }

  start<Name extends TaskName>(message: TaskMessage<Name>, transferList?: MessagePort[]): Started<TaskOutcome<Name>> {
    const signal = new KillSwitch();
    let timer: NodeJS.Timeout | undefined;
    Atomics.store(this.stopFlags, message.stopFlag, 0);
    const result: Started<TaskOutcome<Name>>['result'] = this.piscina.run(message, { signal, transferList }).then(
      (reply: TaskReply<Name>) => {
        clearTimeout(timer);
        return 'interrupted' in reply ? INTERRUPTED : reply;
      },
      (error: unknown) => {
        clearTimeout(timer);
        if (signal.aborted) return INTERRUPTED;
        throw asClientError(error);
      },
    );
    const interrupt = (): void => {
      Atomics.store(this.stopFlags, message.stopFlag, 1);
      timer = setTimeout(() => signal.abort(), STOP_WAIT_MS);
    };
    return { result, interrupt };
  }

  private assist({ thread, work, claims, ports }: CallForAssistants): void {
    for (const port of ports) {
      const input = { work, claims, port } as TaskInput<'assist'>;
      const start = (stopFlag: number): Started<unknown> =>
        this.start({ name: 'assist', input, stopFlag, hasMemoryLimit: true }, [port]);
      if (this.isClosed || !this.scheduler.startAssistant(thread, start)) port.close();
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    // A stopped worker can exit after its pool is destroyed. Piscina would replace it, and so keep the process alive.
    this.piscina.options.minThreads = 0;
    return this.piscina.destroy();
  }
}

function asClientError(cause: unknown): unknown {
  if (!(cause instanceof Error)) return cause;
  if ('code' in cause && cause.code === 'ERR_WORKER_OUT_OF_MEMORY')
    return new XylemError('LIMIT_EXCEEDED', 'the request needs more memory than a worker has', {}, { cause });
  if (cause.message.startsWith('worker exited with code'))
    return new XylemError('UNAVAILABLE', 'the worker for this request died; try again', {}, { cause });
  return cause;
}

function serveBlocks(
  { port, replied }: BlockChannel,
  blocks: BlockCache,
  assist: (call: CallForAssistants) => void,
): void {
  port.on('message', async (request: BlockRequest) => {
    if ('claims' in request) return assist(request);
    if ('keep' in request) return blocks.remember(request.keep, request.block);
    const reading = Array.isArray(request) ? blocks.read(request) : Promise.resolve(blocks.cached(request.find));
    const reply: BlockReply = await reading.then(
      (found) => ({ blocks: found }),
      (error: Error) => ({ failure: { code: 'UNAVAILABLE', message: error.message, details: {} } }),
    );
    port.postMessage(reply);
    Atomics.store(replied, 0, 1);
    Atomics.notify(replied, 0);
  });
}
