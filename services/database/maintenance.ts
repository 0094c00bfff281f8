import type { Committer } from './committer.ts';
import type { Engine } from './engine.ts';
import { collectGarbage } from './garbage.ts';
import { chooseMerge } from './merge-policy.ts';

/** Merges and collects in the background, one job at a time, so that it never takes more than one worker. */
export class Maintenance {
  private readonly engine: Engine;
  private readonly committer: Committer;
  private readonly stopping = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly waiting = new Map<string, () => Promise<void>>();
  private working: Promise<void> | undefined;

  constructor(engine: Engine, committer: Committer) {
    this.engine = engine;
    this.committer = committer;
    this.timer = setInterval(() => this.visitAll(), engine.settings.graceMs / 2).unref();
    this.visitAll();
  }

  /** To be called after a commit. */
  considerMerging(collection: string): void {
    this.enqueue(`merge ${collection}`, () => this.mergeOnce(collection));
  }

  /** Also picks up what another gateway, or this one before a restart, left undone. */
  visitAll(): void {
    this.enqueue('visit', async () => {
      for (const { collection } of await this.engine.store.listHeads()) {
        this.considerMerging(collection);
        this.enqueue(`collect ${collection}`, () => collectGarbage(this.engine, collection));
      }
    });
  }

  /** Resolves when no job is left. */
  async idle(): Promise<void> {
    while (this.working) await this.working;
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopping.abort();
    await this.idle();
  }

  private enqueue(name: string, job: () => Promise<void>): void {
    if (this.stopping.signal.aborted) return;
    this.waiting.set(name, job);
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    for (const [name, job] of this.waiting) {
      this.waiting.delete(name);
      if (this.stopping.signal.aborted) break;
      await job().catch((error: unknown) => {
        if (!this.stopping.signal.aborted)
          this.engine.log.warn({ err: error, job: name }, 'background work failed, and will be tried again');
      });
    }
    this.working = undefined;
  }

  private async mergeOnce(collection: string): Promise<void> {
    const state = await this.engine.currentState(collection);
    const inputs = chooseMerge(state?.segments ?? []).map((segment) => segment.id);
    if (!state || inputs.length === 0) return;
    const replacement = await this.engine.rewrite(state, inputs, state.inlineElements, this.stopping.signal);
    await this.committer.submit(collection, { type: 'merge', replacement });
    this.considerMerging(collection);
  }
}
