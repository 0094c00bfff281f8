// Keeps processes in different containers from waiting on lmdb's write lock at the same time.
//
// That lock records its holder's thread id, and ids repeat between containers. If a thread is killed while it waits for
// a holder with the same id, Linux takes the holder for dead and releases the lock. So in a container a process first
// waits for its turn, which is a symbolic link beside the data. lmdb's lock still does the excluding. The link only
// keeps its queue empty, so taking over one that has been left behind needs no care.

import { lstatSync, lutimesSync, readlinkSync, symlinkSync, unlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Linux gives this fixed name to the namespace of processes that are in no container. */
const HOST_NAMESPACE = 'pid:[4026531836]';
const POLL_MS = 1;
const RENEW_MS = 250;
const ABANDONED_AFTER_MS = 2000;

function attempt<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

const namespace = attempt(() => readlinkSync('/proc/self/ns/pid')) ?? HOST_NAMESPACE;

/** A link that names the process that made it, and whose time is renewed while that process runs. */
class Claim {
  private readonly path: string;
  private renewal: NodeJS.Timeout | undefined;

  constructor(path: string) {
    this.path = path;
  }

  get isTaken(): boolean {
    return lstatSync(this.path, { throwIfNoEntry: false }) !== undefined;
  }

  /** Where no link can be made, as on a full disk, it goes ahead without. */
  tryToTake(): boolean {
    try {
      symlinkSync(`${namespace} ${process.pid}`, this.path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') return true;
      if (attempt(() => this.isAbandoned())) attempt(() => unlinkSync(this.path));
      return false;
    }
    this.renewal = setInterval(() => attempt(() => lutimesSync(this.path, new Date(), new Date())), RENEW_MS).unref();
    return true;
  }

  async take(): Promise<void> {
    while (!this.tryToTake()) await sleep(POLL_MS);
  }

  release(): void {
    if (!this.renewal) return;
    clearInterval(this.renewal);
    this.renewal = undefined;
    attempt(() => unlinkSync(this.path));
  }

  private isAbandoned(): boolean {
    if (Math.abs(Date.now() - lstatSync(this.path).mtimeMs) > ABANDONED_AFTER_MS) return true;
    const [itsNamespace, pid] = readlinkSync(this.path).split(' ');
    return itsNamespace === namespace && !lstatSync(`/proc/${pid}`, { throwIfNoEntry: false });
  }
}

export class Turn {
  private readonly current: Claim;
  /** Held by the process that is waiting, so that a busy one lets it in. */
  private readonly next: Claim;
  private users = 0;
  private waiting = 0;
  private taking: Promise<void> | undefined;

  constructor(filePath: string) {
    this.current = new Claim(`${filePath}-turn`);
    this.next = new Claim(`${filePath}-next`);
  }

  /** Calls that overlap share one turn. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    if (namespace === HOST_NAMESPACE) return work();
    await this.enter();
    try {
      return await work();
    } finally {
      if (--this.users === 0) this.current.release();
    }
  }

  private async enter(): Promise<void> {
    if (this.users > 0 && !this.taking && !this.next.isTaken) {
      this.users++;
      return;
    }
    this.waiting++;
    this.taking ??= this.take().then(() => {
      [this.users, this.waiting, this.taking] = [this.waiting, 0, undefined];
    });
    await this.taking;
  }

  private async take(): Promise<void> {
    while (this.users > 0) await sleep(POLL_MS);
    if (!this.next.isTaken && this.current.tryToTake()) return;
    await this.next.take();
    await this.current.take();
    this.next.release();
  }
}
