// Lets the servers that tests start in this process reuse the worker threads of servers that have closed.
//
// A new thread takes 0.2 s to load and then runs unoptimised code, and the tests start hundreds of servers. So a closed
// server's Piscina pool is kept and lent to the next one. Only the threads and their compiled code are reused: each
// server has its own scheduler, and empty caches in every thread. Servers in processes of their own are not affected.
//
// XYLEM_NEW_THREADS=1 turns this off.

import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';

const piscinaModule = createRequire(import.meta.url)('piscina');
const { Piscina } = piscinaModule;

const ENTRY = new URL('./reused-thread-entry.js', import.meta.url).href;
const MAX_IDLE_POOLS = 8;

/** The one that has been idle longest comes first. */
const idlePools = [];
let loanCount = 0;

function destroy(pool) {
  // Otherwise Piscina would replace a thread that exits late.
  pool.options.minThreads = 0;
  return pool.destroy();
}

/** Stands in for the parts of Piscina that the server uses. */
class BorrowedPool extends EventEmitter {
  #loan = ++loanCount;
  #ports = [];
  #runningTasks = 0;
  #isReturned = false;
  #kind;
  #pool;
  #setup;

  constructor(options) {
    super();
    this.options = { ...options };
    // This goes with every task. The threads have the parser's WebAssembly module already, and it is slow to send.
    this.#setup = { ...options.workerData, tagFinder: undefined };
    // A thread reads some limits only once, as it loads.
    this.#kind = JSON.stringify([options.minThreads, options.maxThreads, options.workerData.limits]);
    const index = idlePools.findLastIndex(({ kind }) => kind === this.#kind);
    this.#pool = index >= 0 ? idlePools.splice(index, 1)[0].pool : new Piscina({ ...options, filename: ENTRY });
    this.#pool.on('error', (error) => this.emit('error', error));
    this.#pool.on('message', (message) => {
      if (message.port) this.#ports.push(message.port);
      this.emit('message', message);
    });
  }

  get threads() {
    return this.#pool.threads;
  }

  run(message, options) {
    if (this.#isReturned) return Promise.reject(new Error('the pool has been destroyed'));
    this.#runningTasks++;
    const task = { loan: this.#loan, setup: this.#setup, message };
    return this.#pool.run(task, options).finally(() => this.#runningTasks--);
  }

  async destroy() {
    if (this.#isReturned) return;
    this.#isReturned = true;
    if (this.#runningTasks > 0) return destroy(this.#pool);
    this.#pool.removeAllListeners();
    for (const port of this.#ports) port.close();
    idlePools.push({ kind: this.#kind, pool: this.#pool });
    if (idlePools.length > MAX_IDLE_POOLS) await destroy(idlePools.shift().pool);
  }
}

// This must happen before the server's modules are loaded, which is why tests/support/setup.ts imports this file.
if (!process.env.XYLEM_NEW_THREADS) Object.defineProperty(piscinaModule, 'Piscina', { value: BorrowedPool });
