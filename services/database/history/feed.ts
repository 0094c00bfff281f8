// The change feed. A subscriber pulls from the stored logs at its own pace, so nothing queues up for it.

import { CHANGES_PER_PAGE, type Change } from '../../../workers/collection/format/log.ts';
import type { LogLink } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { checkCollectionName } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { changesOn, findLog } from './change-log.ts';

/** How soon the commits of other gateways are seen. A standalone MongoDB has no change streams. */
const POLL_MS = 200;

/** The next change to be read: its log's number, and its index there. */
export interface FeedPosition {
  log: number;
  index: number;
}

export interface FeedEvent extends Pick<Change, 'uri' | 'kind' | 'version'> {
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

  /** Without `from`, it starts after what is committed now. The events end when `signal` aborts. */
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

  /** To be called after a commit. */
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
      if (!log || !changes) {
        throw new XylemError(
          'NOT_FOUND',
          'the changes after this cursor are no longer kept (--history-ms); read the collection afresh, and subscribe without `after`',
        );
      }
      const first = at.index % CHANGES_PER_PAGE;
      if (first >= changes.length) throw foreignCursor();
      for (const [offset, { uri, kind, version }] of changes.slice(first).entries()) {
        const isLast = page === log.fences.length && first + offset === changes.length - 1;
        at = isLast ? { log: at.log + 1, index: 0 } : { log: at.log, index: at.index + 1 };
        yield { uri, kind, version, next: at };
      }
    }
  }

  private async linksOf(collection: string): Promise<LogLink[]> {
    const { store, blocks } = this.engine;
    const commit = (await store.readHead(collection))?.commit;
    return commit ? (await blocks.state(commit)).logs : [];
  }

  /** All who wait for one collection share one poll. */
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
      // While the store is away nothing can be committed, so subscribers just go on waiting.
      this.announce(collection, await this.linksOf(collection).catch(() => []));
      isReading = false;
    }, POLL_MS).unref();
  }
}

const latestOf = (links: LogLink[]): number => links.at(-1)?.number ?? 0;

const foreignCursor = (): XylemError =>
  new XylemError('BAD_USER_INPUT', 'the cursor is not one that this feed gave out');
