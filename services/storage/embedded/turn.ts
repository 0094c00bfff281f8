// Keeps processes in different containers from waiting on lmdb's write lock at the same time.
//
// That lock records its holder's thread id, and ids repeat between containers. If a thread is killed while it waits for
// a holder with the same id, Linux takes the holder for dead and releases the lock. So in a container a process first
// waits for its turn, which is a symbolic link beside the data. lmdb's lock still keeps writers apart. The link
// only ensures that nobody waits on that lock, so no data is at risk if a link is wrongly taken to be abandoned.

import { lstatSync, lutimesSync, readlinkSync, symlinkSync, unlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Linux gives this fixed name to the namespace of processes that are in no container. */
const HOST_NAMESPACE = 'pid:[4026531836]';
const POLL_MS = 1;
const RENEW_MS = 250;
const ABANDONED_AFTER_MS = 2000;

function ignoringErrors<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

const namespace = ignoringErrors(() => readlinkSync('/proc/self/ns/pid')) ?? HOST_NAMESPACE;

/**
 * A lock in the form of a symbolic link. It names its holder, who keeps renewing its timestamp to show that it is
 * alive.
 */
class Claim {
  private readonly path: string;
  private renewal: NodeJS.Timeout | undefined;

  constructor(path: string) {
    this.path = path;
  }

  get isTaken(): boolean {
    return lstatSync(this.path, { throwIfNoEntry: false }) !== undefined;
  }

  /**
   * False if another process has it. If no link can be made at all, as on a full disk, the caller goes ahead without
   * one.
   */
  tryToTake(): boolean {
    try {
      symlinkSync(`${namespace} ${process.pid}`, this.path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') return true;
      if (ignoringErrors(() => this.isAbandoned())) ignoringErrors(() => unlinkSync(this.path));
      return false;
    }
    this.renewal = setInterval(
      () => ignoringErrors(() => lutimesSync(this.path, new Date(), new Date())),
      RENEW_MS,
    ).unref();
    return true;
  }

  async take(): Promise<void> {
    while (!this.tryToTake()) await sleep(POLL_MS);
  }

  release(): void {
    if (!this.renewal) return;
    clearInterval(this.renewal);
    this.renewal = undefined;
    ignoringErrors(() => unlinkSync(this.path));
  }

  private isAbandoned(): boolean {
    if (Math.abs(Date.now() - lstatSync(this.path).mtimeMs) > ABANDONED_AFTER_MS) return true;
    const [itsNamespace, pid] = readlinkSync(this.path).split(' ');
    return itsNamespace === namespace && !lstatSync(`/proc/${pid}`, { throwIfNoEntry: false });
  }
}

export class Turn {
  private readonly current: Claim;
  /**
   * Held by the process that is next in line. A busy process sees it and gives up its turn, so that none is starved.
   */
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
