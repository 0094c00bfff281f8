import { XylemError } from '../../database/database.ts';
import type { FeedEvent } from '../../database/feed.ts';
import type { Change, Resolvers } from '../generated/types.ts';
import { snapshotOf } from '../scope.ts';
import { parseFeedCursor, writeFeedCursor } from '../tokens.ts';

export const history: Resolvers = {
  Query: {
    versions: async (_, { collection, uri, first }, context) => {
      if ((first ?? 0) < 0) throw new XylemError('BAD_USER_INPUT', '`first` cannot be negative');
      const state = await snapshotOf(context, collection);
      const versions = await context.reader.history(state, uri).versions(first ?? Number.POSITIVE_INFINITY);
      return versions.map((version) => ({ ...version, updatedAt: new Date(version.updatedAt).toISOString() }));
    },
  },

  Mutation: {
    restoreDocument: async (_, { collection, uri, version, ifVersion }, context) => {
      const { database, reader } = context;
      const past = reader.history(await snapshotOf(context, collection), uri);
      const earlier = await past.document(version);
      const current = await past.current();
      const options = {
        schema: (current ?? earlier).ownSchema ?? undefined,
        ifVersion: ifVersion ?? undefined,
        after: current ? undefined : await past.deletion(),
      };
      const { result, state } = await database.writer.restoreDocument(collection, earlier, options);
      reader.moveTo(collection, state);
      return { ...result, collection };
    },
  },

  Subscription: {
    changes: {
      subscribe: async (_, { collection, after }, { database }) => {
        const leaving = new AbortController();
        const from = typeof after === 'string' ? parseFeedCursor(collection, after) : undefined;
        const events = await database.feed.open(collection, from, leaving.signal);
        // A generator's `return` waits its turn behind a pending `next`, which on a quiet feed would be for ever.
        const iterator: AsyncIterableIterator<FeedEvent> = {
          next: () => events.next(),
          return: () => {
            leaving.abort();
            return events.return(undefined);
          },
          [Symbol.asyncIterator]: () => iterator,
        };
        return iterator;
      },
      resolve: ({ next, ...change }: FeedEvent, { collection }: { collection: string }): Change => ({
        ...change,
        cursor: writeFeedCursor(collection, next),
      }),
    },
  },
};
