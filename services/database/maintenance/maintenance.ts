import { setTimeout as sleep } from 'node:timers/promises';
import type { CollectionState } from '../../../workers/collection/format/state.ts';
import { isOutdated } from '../../../workers/segment/format/schema-revisions.ts';
import { FORMAT } from '../../storage/store.ts';
import { readRegistry } from '../catalog/schema-registry.ts';
import { isSystemHead } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { showsRestore } from '../runtime/restore-flag.ts';
import type { Committer } from '../write/committer.ts';
import { collectGarbage } from './garbage.ts';
import { chooseMerge } from './merge-policy.ts';

const STOP_WAIT_MS = 1000;

/** Merges and collects in the background, one job at a time, so that it never takes more than one worker. */
export class Maintenance {
  private readonly engine: Engine;
  private readonly committer: Committer;
  private readonly stopping = new AbortController();
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly waiting = new Map<string, () => Promise<void>>();
  private working: Promise<void> | undefined;

  /** A guest merges what it writes, and no more. It may not know how long the server beside it keeps things. */
  constructor(engine: Engine, committer: Committer, isGuest: boolean) {
    this.engine = engine;
    this.committer = committer;
    if (isGuest) return;
    this.timer = setInterval(() => this.visitAll(), engine.settings.graceMs / 2).unref();
    this.visitAll();
  }

  /** To be called after a commit. */
  considerMerging({ collection, segments }: CollectionState): void {
    if (chooseMerge(segments).length > 0) this.enqueueMerge(collection);
  }

  /** Also picks up what another gateway, or this one before a restart, left undone. */
  visitAll(): void {
    this.enqueue('visit', async () => {
      const { format, isReadOnly } = await this.engine.store.status();
      // A merge or a garbage mark would upgrade a store in an earlier format, and only a client's write may do that.
      if (isReadOnly || format !== FORMAT) return;
      const heads = await this.engine.store.listHeads();
      if (heads.some(showsRestore)) return;
      for (const { collection } of heads) {
        if (!isSystemHead(collection)) {
          this.enqueue(`parse ${collection}`, () => this.parseOutdated(collection));
          this.enqueueMerge(collection);
        }
        this.enqueue(`collect ${collection}`, () => collectGarbage(this.engine, collection));
      }
    });
  }

  /**
   * After a DTD is bound, replaced or unbound, gives its documents the entities and defaults that now apply.
   * The change is committed and they are known to be valid, so a failure here only leaves work for the next visit.
   */
  async parseOutdated(collection: string): Promise<void> {
    const { engine, stopping } = this;
    try {
      // A merge may take a segment first, so each round looks afresh.
      for (let state = await engine.currentState(collection); state; state = await engine.currentState(collection)) {
        const scope = { bound: state.schema, revisions: await readRegistry(engine) };
        const outdated = state.segments.find(({ readings }) => readings.some((reading) => isOutdated(reading, scope)));
        if (!outdated) return;
        const replacement = await engine.rewrite(state, [outdated.id], state.inlineElements, stopping.signal, scope);
        await this.committer.submit(collection, { type: 'merge', replacement });
      }
    } catch (error) {
      this.noteFailure(`parse ${collection}`, error);
    }
  }

  /** Resolves when no job is left. */
  async idle(): Promise<void> {
    while (this.working) await this.working;
  }

  /** A job that waits for a silent store is left behind. That is as safe as a crash, and it fails once the store closes. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopping.abort();
    await Promise.race([this.idle(), sleep(STOP_WAIT_MS, undefined, { ref: false })]);
  }

  private enqueueMerge(collection: string): void {
    this.enqueue(`merge ${collection}`, () => this.mergeOnce(collection));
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
      await job().catch((error: unknown) => this.noteFailure(name, error));
    }
    this.working = undefined;
  }

  private noteFailure(job: string, error: unknown): void {
    if (!this.stopping.signal.aborted)
      this.engine.log.warn({ err: error, job }, 'background work failed, and will be tried again');
  }

  private async mergeOnce(collection: string): Promise<void> {
    const state = await this.engine.currentState(collection);
    const inputs = chooseMerge(state?.segments ?? [], this.engine.pool.isBuilding).map((segment) => segment.id);
    if (!state || inputs.length === 0) return;
    const replacement = await this.engine.rewrite(state, inputs, state.inlineElements, this.stopping.signal);
    await this.committer.submit(collection, { type: 'merge', replacement });
    this.enqueueMerge(collection);
  }
}
