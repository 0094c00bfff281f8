import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { FeedEvent } from '../../../database/history/feed.ts';
import type { Change, Resolvers } from '../../generated/types.ts';
import { parseFeedCursor, writeFeedCursor } from '../pagination/ids-and-cursors.ts';
import { listVersions, restoreVersion } from '../versions.ts';

export const history: Resolvers = {
  Query: {
    versions: async (_, { collection, uri, first }, context) => {
      if ((first ?? 0) < 0) throw new XylemError('BAD_USER_INPUT', '`first` cannot be negative');
      return listVersions(context, collection, uri, first ?? undefined);
    },
  },

  Mutation: {
    restoreDocument: async (_, { collection, uri, version, ifVersion }, context) => ({
      ...(await restoreVersion(context, collection, uri, version, { ifVersion: ifVersion ?? undefined })),
      collection,
    }),
  },

  Subscription: {
    changes: {
      subscribe: async (_, { collection, after }, { database }) => {
        const leaving = new AbortController();
        const from = typeof after === 'string' ? parseFeedCursor(collection, after) : undefined;
        const events = await database.feed.open(collection, from, leaving.signal);
        // Wrap the generator, whose `return` would wait for a pending `next`. On a quiet feed that could be forever.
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
