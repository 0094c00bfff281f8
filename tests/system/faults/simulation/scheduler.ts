// Holds every store call, worker task and wait of some gateways, and lets one go at a time, as a seed decides.
// Between two steps everything has come to rest, so real threads and a real store add no chance of their own.

import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

const FAULT_RATE = 0.012;
const STALL_RATE = 0.012;
const LONGEST_STALL_STEPS = 900;
const WRITES = ['swapHead', 'writeBlocks', 'deleteOwners'];

export class Scheduler {
  steps = 0;
  time = Date.UTC(2025, 0);
  isFaulty = true;
  /** How often each kind of thing has happened. */
  counts = {};
  parked = [];
  gateways = [];
  hash = createHash('sha256');
  wake = () => {};

  /** `afterCall` is told of each call that the real store has carried out, while nothing else moves. */
  constructor(random, afterCall) {
    Object.assign(this, { random, afterCall });
  }

  count(what) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  note(line) {
    this.hash.update(`${line}\n`);
    if (process.env.XYLEM_TRACE) process.stderr.write(`${this.steps} ${line}\n`);
  }

  /** Equal for two runs only if they took the same steps with the same results. */
  get fingerprint() {
    return this.hash.copy().digest('hex');
  }

  /** Whether a write that its caller has given up on may still arrive. */
  get hasLateCalls() {
    return this.parked.some(({ isLate }) => isLate);
  }

  park(label, run, options = {}) {
    const stall = this.isFaulty && (options.isLate || this.random.chance(STALL_RATE));
    const from = this.steps + (stall ? this.random.below(options.isLate ? 40 : LONGEST_STALL_STEPS) : 0);
    this.parked.push({ label, run, from, ...options });
  }

  pause(label) {
    return new Promise((resolve) => this.park(label, resolve));
  }

  /** No two readings are equal, so owners sort by birth and the random part of their ids never matters. */
  clock(skew) {
    return () => ++this.time + skew;
  }

  storeFor(name, real) {
    const call = (method, args) =>
      new Promise((resolve, reject) =>
        this.park(`${name} ${method}`, () => this.carry(real, method, args, resolve, reject)),
      );
    return new Proxy(real, {
      get: (_, key) => {
        if (key === 'close') return async () => {};
        return typeof real[key] === 'function' ? (...args) => call(key, args) : real[key];
      },
    });
  }

  async carry(real, method, args, resolve, reject) {
    const perform = async () => {
      const result = await real[method](...args);
      await this.afterCall(method, args, result);
      if (method === 'listHeads') return result.sort((a, b) => (a.collection < b.collection ? -1 : 1));
      return method === 'listOwners' ? result.sort() : result;
    };
    const fates = WRITES.includes(method) ? ['request lost', 'reply lost', 'request late'] : ['request lost'];
    const rate = FAULT_RATE * (method === 'swapHead' ? 12 : 1);
    const fate = this.isFaulty && this.random.chance(rate) ? this.random.pick(fates) : undefined;
    if (fate) {
      this.count(fate);
      this.note(fate);
      if (fate === 'reply lost') await perform();
      if (fate === 'request late') this.park(`late ${method}`, perform, { isLate: true });
      return reject(new Error(fate));
    }
    const result = await perform();
    if (this.random.chance(0.2)) this.park(`reply to ${method}`, () => resolve(result));
    else resolve(result);
  }

  /** Takes over an engine's waits and its workers. It runs one task at a time. */
  adopt(name, engine) {
    const { pool, blocks } = engine;
    const gateway = { isRunning: false, workerReads: 0 };
    this.gateways.push(gateway);
    engine.pause = () => this.pause(`${name} pause`);

    const run = pool.run.bind(pool);
    pool.run = (task, input, account) =>
      new Promise((resolve, reject) => {
        const start = () => {
          gateway.isRunning = true;
          // The committer stops a slow edit through its account, by real time, which must not decide anything here.
          run(task, input, task === 'commit' ? undefined : account)
            .finally(() => {
              gateway.isRunning = false;
              this.wake();
            })
            .then(resolve, reject);
        };
        this.park(`${name} ${task}`, start, { gateway });
      });

    // A worker is at rest while it waits for blocks. The main thread's own reads all come through `state`.
    const [read, state] = [blocks.read.bind(blocks), blocks.state.bind(blocks)];
    let isOwnRead = false;
    blocks.state = (commit) => {
      isOwnRead = true;
      const result = state(commit);
      isOwnRead = false;
      return result;
    };
    blocks.read = (addresses) => {
      if (isOwnRead) return read(addresses);
      gateway.workerReads++;
      this.wake();
      return read(addresses).finally(() => gateway.workerReads--);
    };
  }

  async rest() {
    for (;;) {
      await nextTurn();
      if (this.gateways.every(({ isRunning, workerReads }) => !isRunning || workerReads > 0)) return;
      await new Promise((resolve) => {
        this.wake = resolve;
      });
    }
  }

  /** False if nothing is left to do. */
  async step() {
    await this.rest();
    const free = this.parked.filter(({ gateway }) => !gateway?.isRunning);
    if (free.length === 0) return false;
    this.steps = Math.max(this.steps + 1, Math.min(...free.map(({ from }) => from)));
    const next = this.random.pick(free.filter(({ from }) => from <= this.steps));
    this.parked.splice(this.parked.indexOf(next), 1);
    this.note(next.label);
    await next.run();
    return true;
  }
}
