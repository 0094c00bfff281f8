// Turns the change feeds of a type's collections into changes of its objects. Like those feeds it reads nothing until the
// subscriber asks for the next event, so a slow one falls behind without using memory.

import type { VersionPlace } from '../../../../workers/collection/with-version.ts';
import type { ObjectChange, ObjectChanges } from '../../../../workers/models/changes/object-changes.ts';
import { decodeToken, encodeToken, isCount, type NodeIdentity } from '../../../../workers/models/format/object-ids.ts';
import type { Condition } from '../../../../workers/models/format/selections.ts';
import { versionAfter, versionBefore } from '../../../database/history/changed-versions.ts';
import { type FeedEvent, type FeedPosition, foreignCursor } from '../../../database/history/feed.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { openSnapshots, runOnCatalogue } from '../object-reads.ts';
import { Reach } from '../reach.ts';
import { type ServedModel, typeIn } from '../served-model.ts';

export interface ObjectEvent {
  cursor: string;
  kind: ObjectChange['kind'];
  id: NodeIdentity;
  /** Finds the version of the document that the change made. */
  findVersion: () => Promise<VersionPlace | undefined>;
}

/** The next change of a document to read, and the least rank of its objects that is still to be reported. */
type Position = FeedPosition & { rank: number };

export class ObjectFeed {
  private readonly context: Context;
  private readonly served: ServedModel;
  private readonly type: string;
  private readonly where: Condition | undefined;
  private readonly positions = new Map<string, Position>();
  private readonly filterReach: Reach;

  constructor(context: Context, served: ServedModel, type: string, where: Condition | undefined) {
    this.context = context;
    this.served = served;
    this.type = type;
    this.where = where;
    this.filterReach = new Reach(served.model);
    this.filterReach.condition(type, where);
  }

  /** The events after a cursor, or else from now on. They end when `signal` aborts. */
  async open(after: string | undefined, signal: AbortSignal): Promise<AsyncGenerator<ObjectEvent>> {
    const { access, database } = this.context;
    const collections = new Set(typeIn(this.served.model, this.type).origins.map(({ collection }) => collection));
    for (const collection of [...collections, ...this.filterReach.collections]) access.require('read', collection);
    const given = after === undefined ? undefined : this.parseCursor(after, collections);
    const feeds: AsyncGenerator<FeedEvent>[] = [];
    for (const collection of collections) {
      // A collection that the model has gained since the cursor was made is followed from now on.
      const position = given?.get(collection) ?? { ...(await database.feed.end(collection)), rank: 0 };
      this.positions.set(collection, position);
      feeds.push(await database.feed.open(collection, position, signal));
    }
    return this.events(feeds, signal);
  }

  private async *events(feeds: AsyncGenerator<FeedEvent>[], signal: AbortSignal): AsyncGenerator<ObjectEvent> {
    const { reader, database } = this.context;
    for await (const event of interleaved(feeds)) {
      const { uri, log, next } = event;
      const { collection } = log;
      const position = this.positions.get(collection) as Position;
      // Each event has a snapshot and a time limit of its own, however long the subscriber took over the one before.
      const findVersion = (): Promise<VersionPlace | undefined> => {
        reader.dropSnapshots();
        return versionAfter(database.engine, reader, event);
      };
      for (let hasMore = true; hasMore && !signal.aborted; ) {
        const found = await this.changesOf(event, await findVersion(), position.rank);
        hasMore = found.hasMore;
        for (const change of found.changes) {
          const { kind, key, serial, rank } = change;
          position.rank = rank + 1;
          if (!hasMore && change === found.changes.at(-1)) this.positions.set(collection, { ...next, rank: 0 });
          yield { cursor: this.cursor, kind, id: { collection, uri, key, serial }, findVersion };
        }
      }
      this.positions.set(collection, { ...next, rank: 0 });
    }
  }

  private async changesOf(event: FeedEvent, after: VersionPlace | undefined, from: number): Promise<ObjectChanges> {
    const { context, served, type, where } = this;
    const { collection } = event.log;
    const before = await versionBefore(context.database.engine, event.log, event);
    const snapshots = await openSnapshots(context, this.filterReach.collections);
    const { result } = await runOnCatalogue(context, served, snapshots, (run) =>
      context.reader.run('findChanges', { ...run, type, collection, where, before, after, from }),
    );
    return result;
  }

  private get cursor(): string {
    const places = Array.from(this.positions, ([collection, { log, index, rank }]) => [collection, log, index, rank]);
    return encodeToken(['s', this.type, ...places]);
  }

  private parseCursor(cursor: string, collections: Set<string>): Map<string, Position> {
    const [mark, type, ...places] = decodeToken(cursor);
    const positions = new Map<string, Position>();
    for (const place of places) {
      const [collection, log, index, rank] = Array.isArray(place) ? place : [];
      if (!isCount(log) || log === 0 || !isCount(index) || !isCount(rank)) throw foreignCursor();
      if (collections.has(collection)) positions.set(collection, { log, index, rank });
    }
    if (mark !== 's' || type !== this.type || positions.size === 0) throw foreignCursor();
    return positions;
  }
}

/** The items of several feeds, as they come. It ends when any of them does. */
async function* interleaved<Item>(feeds: AsyncGenerator<Item>[]): AsyncGenerator<Item> {
  // Promise.race would leave one more listener on a quiet feed for each item of a busy one.
  const ready: { feed: AsyncGenerator<Item>; result: Promise<IteratorResult<Item>> }[] = [];
  let wake = (): void => {};
  const ask = (feed: AsyncGenerator<Item>): void => {
    const result = feed.next();
    const announce = (): void => {
      ready.push({ feed, result });
      wake();
    };
    result.then(announce, announce);
  };
  feeds.forEach(ask);
  for (;;) {
    if (ready.length === 0)
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    const [{ feed, result }] = ready.splice(0, 1);
    const { done, value } = await result;
    if (done) return;
    yield value;
    ask(feed);
  }
}
