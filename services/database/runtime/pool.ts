// The two pools of worker threads. Readers run queries, commits and small uploads. Builders run work that can take
// seconds, such as large uploads and merges.

import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { limitsOf } from '../../../workers/protocol/limits.ts';
import type { ThreadSetup } from '../../../workers/protocol/thread-setup.ts';
import {
  TASKS,
  type Task,
  type TaskInput,
  type TaskName,
  type TaskOutcome,
  type TaskOutput,
} from '../../../workers/tasks.ts';
import type { Logger, Settings } from '../settings.ts';
import type { BlockCache } from './block-cache.ts';
import { Threads } from './threads.ts';
import { WorkAccount } from './work-account.ts';

/** How many builders are kept running: one for each of a large upload's two indexes. */
const READY_BUILDERS = 2;
/** An upload up to this size is parsed by a reader, so that it does not wait behind large ones. */
const SMALL_UPLOAD_BYTES = 128 << 10;
/** The client name under which the server's own work is scheduled. No API key has this id. */
const SERVER = '(server)';

export class Pool {
  /** Tasks submitted so far. */
  taskCount = 0;
  private builds = 0;
  private isClosed = false;
  private readonly builders: Threads;
  private readonly readers: Threads;
  private readonly settings: Settings;

  private constructor(
    settings: Settings,
    setup: Omit<ThreadSetup, 'stopFlags'>,
    blocks: BlockCache,
    log: Logger,
    isGuest: boolean,
  ) {
    const { workers } = settings;
    // A command often needs just one thread, and each takes 0.2 s of a core to start. More are started on demand.
    const ready = isGuest ? 0 : Math.min(workers, READY_BUILDERS);
    const readyReaders = isGuest ? 1 : workers + 1;
    this.settings = settings;
    this.builders = new Threads({ threads: workers, ready, slowSlots: workers }, setup, blocks, log);
    // The extra reader keeps a thread available for short queries and commits while slow queries run.
    this.readers = new Threads({ threads: workers + 1, ready: readyReaders, slowSlots: workers }, setup, blocks, log);
  }

  static async start(settings: Settings, blocks: BlockCache, log: Logger, isGuest = false): Promise<Pool> {
    const wasm = await readFile(createRequire(import.meta.url).resolve('sax-wasm/lib/sax-wasm.wasm'));
    return new Pool(
      settings,
      { limits: limitsOf(settings), tagFinder: await WebAssembly.compile(wasm), evictions: blocks.evictions },
      blocks,
      log,
      isGuest,
    );
  }

  get queued(): { queries: number; builds: number } {
    return { queries: this.readers.scheduler.queued, builds: this.builders.scheduler.queued };
  }

  /** Where the chunks go that a reader posts while its task is still running. */
  get chunkListeners(): Threads['chunkListeners'] {
    return this.readers.chunkListeners;
  }

  get isBuilding(): boolean {
    return this.builds > 0;
  }

  /** Whether a new upload would find no idle builder to help with its indexes. */
  get isCrowded(): boolean {
    return this.isBuilding && this.builds + 1 >= this.settings.workers;
  }

  /**
   * Runs a task on a worker. Without a request's account it counts as the server's own work, which a signal can abort.
   */
  run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    owner?: WorkAccount | AbortSignal,
  ): Promise<TaskOutput<Name>> {
    if (!(owner instanceof AbortSignal)) return this.submit(name, input, owner);
    const account = new WorkAccount(SERVER);
    const stop = (): void => account.stop(new XylemError('UNAVAILABLE', 'the work was called off'));
    if (owner.aborted) stop();
    owner.addEventListener('abort', stop);
    return this.submit(name, input, account).finally(() => owner.removeEventListener('abort', stop));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.builders.close(), this.readers.close()]);
  }

  private async submit<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    owner?: WorkAccount,
  ): Promise<TaskOutput<Name>> {
    const account = owner ?? new WorkAccount(SERVER);
    const { pool, uploadBytes } = TASKS[name] as Task<TaskInput<Name>, unknown>;
    const isSmallUpload = uploadBytes !== undefined && uploadBytes(input) <= SMALL_UPLOAD_BYTES;
    const isBuild = pool === 'builders' && !isSmallUpload;
    const threads = isBuild ? this.builders : this.readers;
    if (name !== 'commit' && !threads.scheduler.hasRoomFor(account, this.settings.maxQueue))
      throw new XylemError('UNAVAILABLE', 'the server is overloaded (--max-queue); try again shortly');
    // A commit has an account only if it has edits. Without one it is the server's work, and is never preempted.
    const isClientWork = !isBuild && (owner !== undefined || isSmallUpload);
    this.taskCount++;
    if (isBuild) this.builds++;
    try {
      const reply = await threads.scheduler.run<TaskOutcome<Name>>(account, {
        start: (stopFlag) =>
          this.isClosed
            ? { result: Promise.reject(new XylemError('UNAVAILABLE', 'the server is stopping')), interrupt() {} }
            : threads.start({ name, input, stopFlag, hasMemoryLimit: isClientWork }),
        isUrgent: name === 'commit',
        isPreemptible: isClientWork,
      });
      if ('failure' in reply) throw XylemError.from(reply.failure);
      return reply.output;
    } finally {
      if (isBuild) this.builds--;
    }
  }
}
