// What is stored for a collection, as `xylem inspect` shows it. Each table is paged by row number within one snapshot.

import type { InspectedRows, InspectRequest } from '../../../../workers/inspect/scope.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import type {
  Resolvers,
  Storage,
  StorageLevelsArgs,
  StorageNodesArgs,
  StoragePathsArgs,
  StoragePostingsArgs,
  StorageSegmentsArgs,
  StoredBytes,
} from '../../generated/types.ts';
import { parseRankCursor, writeRankCursor } from '../pagination/ids-and-cursors.ts';
import { checkPageSize, defaultPageSize, type PageInfo } from '../pagination/paging.ts';
import type { Context } from '../resolver-types.ts';
import { snapshotOf } from '../scope.ts';

interface RowArguments {
  first?: number | null;
  after?: string | null;
  skip?: number;
}

interface StorageScope {
  collection: string;
  uri: string | undefined;
}

export const storage: Resolvers = {
  Query: {
    storage: async (_, { collection, uri }, context) => {
      await snapshotOf(context, collection);
      // GraphQL calls a property that is a function with the field's arguments. The generated types do not allow for
      // that.
      return fieldsOf({ collection, uri: uri ?? undefined }, context) as unknown as Storage;
    },
  },
};

function fieldsOf(scope: StorageScope, context: Context): Record<Exclude<keyof Storage, '__typename'>, unknown> {
  const { reader } = context;
  return {
    nodes: (args: StorageNodesArgs) =>
      pageOf(scope, args, context, ({ uri, ...request }) => {
        if (uri === undefined) throw new XylemError('BAD_USER_INPUT', '`nodes` needs the `uri` of a document');
        return reader.run('inspectNodes', { ...request, uri });
      }),
    levels: ({ name, namespace, ...args }: StorageLevelsArgs) =>
      pageOf(scope, args, context, (request) =>
        reader.run('inspectLevels', { ...request, name: name ?? undefined, namespace: namespace ?? undefined }),
      ),
    postings: ({ name, namespace, level, ...args }: StoragePostingsArgs) =>
      pageOf(scope, args, context, (request) =>
        reader.run('inspectPostings', { ...request, name, namespace: namespace ?? undefined, level }),
      ),
    paths: (args: StoragePathsArgs) => pageOf(scope, args, context, (request) => reader.run('inspectPaths', request)),
    segments: async (args: StorageSegmentsArgs) => {
      const page = await pageOf(scope, args, context, (request) => reader.run('inspectSegments', request));
      const measure = measurer(scope.collection, context);
      return {
        ...page,
        nodes: page.nodes.map((segment) => ({ ...segment, storedBytes: () => measure(segment.owners) })),
      };
    },
  };
}

/** Measures one segment at a time, and no more once the request has been stopped, since each makes the store work. */
function measurer(collection: string, { database, reader }: Context): (owners: string[]) => Promise<StoredBytes> {
  let previous: Promise<unknown> = Promise.resolve();
  return (owners) => {
    const measuring = previous.then(() => {
      if (reader.account.failure) throw reader.account.failure;
      return database.storedSizes.of(collection, owners);
    });
    previous = measuring;
    return measuring;
  };
}

async function pageOf<Row>(
  { collection, uri }: StorageScope,
  { first, after, skip = 0 }: RowArguments,
  context: Context,
  read: (request: InspectRequest & { commit: string }) => Promise<InspectedRows<Row>>,
): Promise<{ totalCount: number; nodes: Row[]; pageInfo: PageInfo }> {
  const { maxPageSize } = context.settings;
  const count = checkPageSize('first', first, maxPageSize) ?? defaultPageSize(maxPageSize);
  if (skip < 0) throw new XylemError('BAD_USER_INPUT', 'skip cannot be negative');
  const cursor = after ? parseRankCursor(after) : undefined;
  const { commit } = await snapshotOf(context, collection, cursor);
  const from = (cursor?.rank ?? 0) + skip;
  const { totalCount, rows } = await context.reader.reply.spendInTurn((maxBytes) =>
    read({ commit, uri, skip: from, count, maxBytes }),
  );
  const cursorAt = (rank: number): string | null => (rows.length > 0 ? writeRankCursor({ commit, rank }) : null);
  const pageInfo = {
    hasPreviousPage: from > 0,
    hasNextPage: from + rows.length < totalCount,
    startCursor: cursorAt(from + 1),
    endCursor: cursorAt(from + rows.length),
  };
  return { totalCount, nodes: rows, pageInfo };
}
