// The change feed. Each subscriber reads the stored logs at its own pace, so no events are buffered for slow ones.

import { CHANGES_PER_PAGE, type Change, type Log } from '../../../workers/collection/format/log.ts';
import type { LogLink } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { checkCollectionName } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { changesOn, findLog } from './change-log.ts';

/** How often to look for other gateways' commits. We poll because a standalone MongoDB has no change streams. */
const POLL_MS = 200;

/** The next change to read: the number of its log, and its index in that log. */
export interface FeedPosition {
  log: number;
  index: number;
}

export interface FeedEvent extends Pick<Change, 'uri' | 'kind' | 'version' | 'replaced'> {
  log: Log;
  next: FeedPosition;
}

interface Waiter {
  log: number;
  wake: (links: LogLink[]) => void;
}

export class Feed {
  private readonly engine: Engine;
  private readonly watches = new Map<string, { waiters: Set<Waiter>; timer: NodeJS.Timeout }>();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** The changes from `from` on, or without it the changes committed from now on. They end when `signal` aborts. */
  async open(
    collection: string,
    from: FeedPosition | undefined,
    signal: AbortSignal,
  ): Promise<AsyncGenerator<FeedEvent>> {
    checkCollectionName(collection);
    const links = await this.linksOf(collection);
    const upcoming = latestOf(links) + 1;
    if (from && from.log > upcoming) throw foreignCursor();
    return this.events(collection, from ?? { log: upcoming, index: 0 }, links, signal);
  }

  /** The position of the next change that will be committed. */
  async end(collection: string): Promise<FeedPosition> {
    return { log: latestOf(await this.linksOf(collection)) + 1, index: 0 };
  }

  /** Wakes the subscribers that are waiting for a new log. Call it after each commit. */
  announce(collection: string, links: LogLink[]): void {
    for (const waiter of this.watches.get(collection)?.waiters ?? [])
      if (waiter.log <= latestOf(links)) waiter.wake(links);
  }

  private async *events(
    collection: string,
    from: FeedPosition,
    known: LogLink[],
    signal: AbortSignal,
  ): AsyncGenerator<FeedEvent> {
    const { blocks } = this.engine;
    for (let at = from, links = known; ; ) {
      if (at.log > latestOf(links)) links = await this.linksOf(collection);
      if (at.log > latestOf(links)) links = await this.waitFor(collection, at.log, signal);
      if (signal.aborted) return;
      const log = await findLog(blocks, links, at.log);
      const page = Math.floor(at.index / CHANGES_PER_PAGE);
      const changes = log && (await changesOn(blocks, log, page));
      if (!log || !changes) throw changesGone('--history-ms');
      const first = at.index % CHANGES_PER_PAGE;
      if (first >= changes.length) throw foreignCursor();
      for (const [offset, { uri, kind, version, replaced }] of changes.slice(first).entries()) {
        const isLast = page === log.fences.length && first + offset === changes.length - 1;
        at = isLast ? { log: at.log + 1, index: 0 } : { log: at.log, index: at.index + 1 };
        yield { uri, kind, version, replaced, log, next: at };
      }
    }
  }

  private async linksOf(collection: string): Promise<LogLink[]> {
    const { store, blocks } = this.engine;
    const commit = (await store.readHead(collection))?.commit;
    return commit ? (await blocks.state(commit)).logs : [];
  }

  /** Waits until the log with this number exists. All subscribers of a collection share one polling timer. */
  private waitFor(collection: string, log: number, signal: AbortSignal): Promise<LogLink[]> {
    if (signal.aborted) return Promise.resolve([]);
    const watch = this.watches.get(collection) ?? { waiters: new Set(), timer: this.poll(collection) };
    this.watches.set(collection, watch);
    return new Promise((resolve) => {
      const leave = (): void => waiter.wake([]);
      const waiter: Waiter = {
        log,
        wake: (links) => {
          signal.removeEventListener('abort', leave);
          watch.waiters.delete(waiter);
          resolve(links);
          if (watch.waiters.size > 0) return;
          clearInterval(watch.timer);
          this.watches.delete(collection);
        },
      };
      watch.waiters.add(waiter);
      signal.addEventListener('abort', leave);
    });
  }

  private poll(collection: string): NodeJS.Timeout {
    let isReading = false;
    return setInterval(async () => {
      if (isReading) return;
      isReading = true;
      // While the store is unreachable nothing can be committed, so subscribers simply keep waiting.
      this.announce(collection, await this.linksOf(collection).catch(() => []));
      isReading = false;
    }, POLL_MS).unref();
  }
}

const latestOf = (links: LogLink[]): number => links.at(-1)?.number ?? 0;

export const foreignCursor = (): XylemError =>
  new XylemError('BAD_USER_INPUT', 'the cursor is not one that this feed gave out');

export const changesGone = (settings: string): XylemError =>
  new XylemError(
    'NOT_FOUND',
    `the changes after this cursor are no longer kept (${settings}); read the collection afresh, and subscribe without \`after\``,
  );
