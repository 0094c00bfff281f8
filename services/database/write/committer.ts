// The commit protocol for a collection: draft the next state on a worker, store it, and then swap the head.

import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { Operation, Outcome } from '../../../workers/collection/write/operations.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import type { TaskInput, TaskOutput } from '../../../workers/tasks.ts';
import { isInForce, readRegistry } from '../catalog/schema-registry.ts';
import type { Feed } from '../history/feed.ts';
import { creationTimeOf } from '../runtime/block-groups.ts';
import type { Engine } from '../runtime/engine.ts';
import { isStoreFailure } from '../runtime/guarded-store.ts';
import { WorkAccount } from '../runtime/work-account.ts';
import { advanceHead, gracePeriodExceeded } from './head-swap.ts';

export interface Committed {
  /** `stale` means that nothing was written, and that the caller must prepare the operation again and resubmit it. */
  outcome: Exclude<Outcome, { type: 'refused' }>;
  /** The state after the operation, which is the unchanged state if it changed nothing. */
  state: CollectionState | undefined;
  /**
   * Set when the outcome is `stale` because the operation is an edit whose XPaths may have been delaying other writes.
   */
  isTooSlow?: boolean;
}

interface Waiting {
  operation: Operation;
  resolve: (committed: Committed) => void;
  reject: (error: unknown) => void;
  /** It was in a batch whose draft failed, so it is tried by itself to find out which operation is at fault. */
  mustRunAlone?: boolean;
  /** It was in a draft that delayed other writes, so it goes back to the `Writer` to have its XPaths run beforehand. */
  isTooSlow?: boolean;
}

const MAX_OPERATIONS_PER_COMMIT = 256;
const MAX_RACES = 50;
/** How long the XPaths of edits may keep other writes to their collection waiting. */
const MAX_EDIT_DELAY_MS = 300;
const TOO_SLOW = new XylemError('TIMEOUT', 'the edit was holding up other writes');

/**
 * Queues the operations of each collection, and commits them in groups: all that arrive during one commit share the
 * next.
 */
export class Committer {
  private readonly engine: Engine;
  private readonly feed: Feed;
  private readonly queues = new Map<string, Waiting[]>();

  constructor(engine: Engine, feed: Feed) {
    this.feed = feed;
    this.engine = engine;
  }

  submit(collection: string, operation: Operation): Promise<Committed> {
    return new Promise((resolve, reject) => {
      const waiting = { operation, resolve, reject };
      if (this.queues.get(collection)?.push(waiting)) return;
      const queue = [waiting];
      this.queues.set(collection, queue);
      void this.drain(collection, queue);
    });
  }

  private async drain(collection: string, queue: Waiting[]): Promise<void> {
    for (let races = 0; queue.length > 0; ) {
      if (queue.some(({ isTooSlow }) => isTooSlow)) {
        for (const waiting of queue.splice(0))
          if (waiting.isTooSlow) waiting.resolve({ outcome: { type: 'stale' }, state: undefined, isTooSlow: true });
          else queue.push(waiting);
        continue;
      }
      const batch = queue.slice(0, queue[0].mustRunAlone ? 1 : MAX_OPERATIONS_PER_COMMIT);
      try {
        const settled = await this.attempt(collection, batch);
        races = settled > 0 ? 0 : races + 1;
        queue.splice(0, settled);
        if (races > MAX_RACES)
          throw new XylemError(
            'UNAVAILABLE',
            'other gateways are writing to this collection too fast; nothing was stored',
          );
        if (races > 1) await this.engine.backOff(races);
      } catch (error) {
        for (const waiting of queue.splice(0, batch.length)) waiting.reject(error);
        races = 0;
      }
    }
    this.queues.delete(collection);
  }

  /**
   * Tries one commit. Returns how many operations from the front of the batch it settled, or 0 if it must be tried
   * again.
   */
  private async attempt(collection: string, batch: Waiting[]): Promise<number> {
    const { blocks, now } = this.engine;
    const head = await this.engine.headForWriting(collection);
    // Refuse blocks written before the garbage horizon: their writer stalled, and they may have been collected already.
    const horizon = head.mark?.horizon ?? 0;
    const isStalled = ({ operation }: Waiting): boolean =>
      newOwnersOf(operation).some((owner) => creationTimeOf(owner) < horizon);
    // Read the registry after the head. A schema change announced after this also moves the head, so our swap will
    // fail.
    const registry = batch.some(({ operation }) => schemasOf(operation).length > 0)
      ? await readRegistry(this.engine)
      : [];
    const hasReplacedSchema = ({ operation }: Waiting): boolean =>
      schemasOf(operation).some((schema) => !isInForce(schema, registry));
    const firstBlocked = batch.findIndex((waiting) => isStalled(waiting) || hasReplacedSchema(waiting));
    if (firstBlocked === 0) {
      if (isStalled(batch[0])) batch[0].reject(gracePeriodExceeded());
      else batch[0].resolve({ outcome: { type: 'stale' }, state: undefined });
      return 1;
    }
    const ready = firstBlocked < 0 ? batch : batch.slice(0, firstBlocked);
    const operations = ready.map((waiting) => waiting.operation);
    const time = now();
    const commit = this.engine.newOwnerUnder(head);
    const draft = await this.draft({ collection, base: head.commit, commit, time, operations }).catch((error) => {
      if (error === TOO_SLOW) for (const waiting of ready) waiting.isTooSlow = runsXPath(waiting.operation);
      // Do not retry one by one after a store failure, or the last operation would wait out every other's deadline.
      else if (batch.length === 1 || isStoreFailure(error)) throw error;
      else for (const waiting of ready) waiting.mustRunAlone = true;
    });
    if (!draft) return 0;

    const isChanged = draft.outcomes.some((outcome) => outcome.type === 'applied');
    if (isChanged) {
      await blocks.write(collection, draft.blocks);
      if (!(await advanceHead(this.engine, head, draft.state))) return 0;
      this.feed.announce(collection, draft.state.logs);
    }
    const state = isChanged ? draft.state : head.commit ? await blocks.state(head.commit) : undefined;
    for (const [index, outcome] of draft.outcomes.entries()) {
      if (outcome.type === 'refused') batch[index].reject(XylemError.from(outcome.failure));
      else batch[index].resolve({ outcome, state });
    }
    return draft.outcomes.length;
  }

  /**
   * Drafts a commit on a worker. Edits run a client's XPath while other writes wait, so they get a query's time limit.
   */
  private async draft(request: TaskInput<'commit'>): Promise<TaskOutput<'commit'>> {
    const { pool, settings } = this.engine;
    if (!request.operations.some(({ type }) => type === 'edit')) return pool.run('commit', request);
    const ms = settings.queryTimeoutMs;
    const reason = `the edit ran past its limit of ${ms} ms (--query-timeout-ms); nothing was stored`;
    const account = new WorkAccount(`(edits of ${request.collection})`, { ms, reason });
    // The queue still holds this draft's operations, so the others may be in this draft too.
    const stopIfOthersWait = (): unknown =>
      (this.queues.get(request.collection)?.length ?? 0) > 1 && account.stop(TOO_SLOW);
    const timer = request.operations.some(runsXPath) ? setInterval(stopIfOthersWait, MAX_EDIT_DELAY_MS) : undefined;
    return pool.run('commit', request, account).finally(() => clearInterval(timer));
  }
}

/** An edit with `found` had its XPaths run before it was queued. */
function runsXPath(operation: Operation): boolean {
  if (operation.type !== 'edit' || operation.found) return false;
  return operation.edits.some((edit) => 'xpath' in edit.target || ('to' in edit && 'xpath' in edit.to));
}

/** The schemas and rule sets that the operation was checked against. */
function schemasOf(operation: Operation): SchemaRevision[] {
  if (operation.type !== 'put' && operation.type !== 'edit' && operation.type !== 'configure') return [];
  const { schema, rules = [] } = operation;
  return [...(schema ? [schema] : []), ...(Array.isArray(rules) ? rules : [...rules.added, ...rules.kept])];
}

function newOwnersOf(operation: Operation): string[] {
  if (operation.type === 'put') return operation.segments.map((segment) => segment.id);
  if (operation.type === 'merge') return [operation.replacement.output.id];
  return operation.type === 'configure' ? operation.replacements.map(({ output }) => output.id) : [];
}
