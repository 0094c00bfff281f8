import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import {
  type BlockChannel,
  type BlockReply,
  limitsOf,
  type TaskInput,
  type TaskName,
  type TaskOutput,
  type TaskReply,
  THREAD_ENTRY,
  type ThreadSetup,
  XylemError,
} from '../../workers/tasks.ts';
import type { Blocks } from './blocks.ts';
import type { Cancellation } from './cancellation.ts';
import type { Logger, Settings } from './settings.ts';

/** These take seconds, so they have threads of their own and never hold up a query. */
const BUILD_TASKS: TaskName[] = [
  'parse',
  'indexValues',
  'indexWords',
  'rewrite',
  'compileSchema',
  'checkSegment',
  'validate',
];
/** One for each of a large upload's two indexes. */
const READY_BUILDERS = 2;
const IDLE_BUILDER_MS = 60_000;

export class Pool {
  /** Tasks started so far. */
  taskCount = 0;
  private builds = 0;
  private readonly builders: Piscina;
  private readonly readers: Piscina;
  private readonly settings: Settings;

  private constructor(settings: Settings, setup: ThreadSetup, blocks: Blocks, log: Logger) {
    const { workers } = settings;
    const options = {
      filename: THREAD_ENTRY.href,
      // Piscina tries require() first, and Node 20 aborts the process if a thread is stopped while that links modules.
      execArgv: ['--no-experimental-require-module'],
      workerData: setup,
      maxThreads: workers,
      recordTiming: false,
      idleTimeout: IDLE_BUILDER_MS,
    };
    this.settings = settings;
    this.builders = new Piscina({ ...options, minThreads: Math.min(workers, READY_BUILDERS) });
    this.readers = new Piscina({ ...options, minThreads: workers });
    for (const pool of [this.builders, this.readers]) {
      pool.on('message', (channel: BlockChannel) => serveBlocks(channel, blocks));
      pool.on('error', (error: unknown) => log.error({ err: error }, 'an idle worker failed'));
    }
  }

  static async start(settings: Settings, blocks: Blocks, log: Logger): Promise<Pool> {
    const wasm = await readFile(createRequire(import.meta.url).resolve('sax-wasm/lib/sax-wasm.wasm'));
    return new Pool(
      settings,
      { limits: limitsOf(settings), tagFinder: await WebAssembly.compile(wasm), evictions: blocks.evictions },
      blocks,
      log,
    );
  }

  get queued(): { queries: number; builds: number } {
    return { queries: this.readers.queueSize, builds: this.builders.queueSize };
  }

  get isBuilding(): boolean {
    return this.builds > 0;
  }

  /** Whether other builds would leave one more no idle builder to share its work with. */
  get isCrowded(): boolean {
    return this.isBuilding && this.builds + 1 >= this.settings.workers;
  }

  /** Aborting replaces the worker, so it stops any loop. The task fails with the signal's reason. */
  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    signal?: AbortSignal | Cancellation,
  ): Promise<TaskOutput<Name>> {
    const pool = BUILD_TASKS.includes(name) ? this.builders : this.readers;
    if (pool.queueSize >= this.settings.maxQueue && name !== 'commit') {
      throw new XylemError('UNAVAILABLE', 'the server is overloaded (--max-queue); try again shortly');
    }
    this.taskCount++;
    if (pool === this.builders) this.builds++;
    let reply: TaskReply<Name>;
    try {
      reply = await pool.run({ name, input }, { signal });
    } catch (error) {
      if (signal?.aborted) throw signal.reason;
      if (error instanceof Error && 'code' in error && error.code === 'ERR_WORKER_OUT_OF_MEMORY') {
        throw new XylemError('LIMIT_EXCEEDED', 'the request needs more memory than a worker has', {}, { cause: error });
      }
      if (error instanceof Error && error.message.startsWith('worker exited with code')) {
        throw new XylemError('UNAVAILABLE', 'the worker for this request died; try again', {}, { cause: error });
      }
      throw error;
    } finally {
      if (pool === this.builders) this.builds--;
    }
    if ('failure' in reply) throw XylemError.from(reply.failure);
    return reply.output;
  }

  async close(): Promise<void> {
    const pools = [this.builders, this.readers];
    // An aborted worker can exit after its pool is destroyed. Piscina would replace it, and so keep the process alive.
    for (const pool of pools) pool.options.minThreads = 0;
    await Promise.all(pools.map((pool) => pool.destroy()));
  }
}

function serveBlocks({ port, replied }: BlockChannel, blocks: Blocks): void {
  port.on('message', async (addresses: string[]) => {
    const reply: BlockReply = await blocks.read(addresses).then(
      (found) => ({ blocks: found }),
      (error: Error) => ({ failure: { code: 'UNAVAILABLE', message: error.message, details: {} } }),
    );
    port.postMessage(reply);
    Atomics.store(replied, 0, 1);
    Atomics.notify(replied, 0);
  });
}
