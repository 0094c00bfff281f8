import { setTimeout as sleep } from 'node:timers/promises';
import type { CollectionState } from '../../../workers/collection/format/state.ts';
import { isOutdated } from '../../../workers/segment/format/schema-revisions.ts';
import { TOKENISER } from '../../../workers/segment/format/word-rules.ts';
import { FORMAT } from '../../storage/store.ts';
import { readRegistry } from '../catalog/schema-registry.ts';
import { isSystemHead } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { showsRestore } from '../runtime/restore-flag.ts';
import type { Committer } from '../write/committer.ts';
import { collectGarbage } from './garbage.ts';
import { chooseMerge } from './merge-policy.ts';

const STOP_WAIT_MS = 1000;

/** Runs merges and garbage collection in the background, one job at a time, to leave the workers free for requests. */
export class Maintenance {
  private readonly engine: Engine;
  private readonly committer: Committer;
  private readonly stopping = new AbortController();
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly waiting = new Map<string, () => Promise<void>>();
  private working: Promise<void> | undefined;
  /** Set while maintenance is held back because the store is in an earlier format. */
  private awaitsUpgrade = false;

  /**
   * A guest only merges after its own writes. It collects no garbage, since a server on the same store may be set to
   * keep more history.
   */
  constructor(engine: Engine, committer: Committer, isGuest: boolean) {
    this.engine = engine;
    this.committer = committer;
    if (isGuest) return;
    this.timer = setInterval(() => this.visitAll(), engine.settings.graceMs / 2).unref();
    this.visitAll();
  }

  /** Queues a merge if the merge policy wants one. Call it after each commit. */
  considerMerging({ collection, segments }: CollectionState): void {
    if (chooseMerge(segments).length > 0) this.enqueueMerge(collection);
    if (this.awaitsUpgrade) this.visitAll();
  }

  /** Queues maintenance for every collection. This also finishes work left by another gateway, or before a restart. */
  visitAll(): void {
    this.enqueue('visit', async () => {
      const { format, isReadOnly } = await this.engine.store.status();
      // A merge or a garbage mark would upgrade a store in an earlier format, which only a client's write may do.
      this.awaitsUpgrade = format !== undefined && format !== FORMAT;
      if (isReadOnly || format !== FORMAT) return;
      const heads = await this.engine.store.listHeads();
      if (heads.some(showsRestore)) return;
      for (const { collection } of heads) {
        if (!isSystemHead(collection)) {
          this.enqueue(`parse ${collection}`, () => this.parseOutdated(collection));
          this.enqueueMerge(collection);
          this.enqueueIndexing(collection);
        }
        this.enqueue(`collect ${collection}`, () => collectGarbage(this.engine, collection));
      }
    });
  }

  /**
   * Parses documents again after their DTD was bound, replaced or unbound, so that they get the entities and defaults
   * that now apply. It does not throw: the change is already committed and the documents are known to be valid, so
   * after a failure the next `visitAll` tries again.
   */
  async parseOutdated(collection: string): Promise<void> {
    const { engine, stopping } = this;
    try {
      // Read the state again in each round, since a merge may have replaced a segment meanwhile.
      for (let state = await engine.currentState(collection); state; state = await engine.currentState(collection)) {
        const scope = { bound: state.schema, revisions: await readRegistry(engine) };
        const outdated = state.segments.find(({ readings }) => readings.some((reading) => isOutdated(reading, scope)));
        if (!outdated) return;
        const replacement = await engine.rewrite(state, [outdated.id], state, stopping.signal, scope);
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

  /**
   * Stops, without waiting long for a job that is stuck on the store. Abandoning a job is as safe as a crash, and it
   * fails once the store closes.
   */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopping.abort();
    await Promise.race([this.idle(), sleep(STOP_WAIT_MS, undefined, { ref: false })]);
  }

  private enqueueMerge(collection: string): void {
    this.enqueue(`merge ${collection}`, () => this.mergeOnce(collection));
  }

  /**
   * Rewrites one segment whose words an earlier tokeniser indexed, and then queues the next. Each is a merge with a
   * commit of its own, so a crash loses only the work on one segment, and other jobs get their turn in between.
   */
  private enqueueIndexing(collection: string): void {
    this.enqueue(`index ${collection}`, async () => {
      const state = await this.engine.currentState(collection);
      const outdated = state?.segments.find(({ tokeniser }) => tokeniser !== TOKENISER);
      if (!state || !outdated) return;
      const replacement = await this.engine.rewrite(state, [outdated.id], state, this.stopping.signal);
      await this.committer.submit(collection, { type: 'merge', replacement });
      this.enqueueIndexing(collection);
    });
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
    const replacement = await this.engine.rewrite(state, inputs, state, this.stopping.signal);
    await this.committer.submit(collection, { type: 'merge', replacement });
    this.enqueueMerge(collection);
  }
}
