// The subscriptions of a model's API: one for each type that has a `@from`.

import { type GraphQLFieldConfig, GraphQLID, GraphQLObjectType, GraphQLString } from 'graphql';
import { singularOf } from '../../../../workers/models/format/model.ts';
import { writeObjectId } from '../../../../workers/models/format/object-ids.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { conditionOf } from '../conditions.ts';
import { argumentsOf } from '../field-arguments.ts';
import { objectReader } from '../object-reads.ts';
import type { ApiTypes } from '../schema/api-types.ts';
import { required } from '../schema/type-registry.ts';
import { type ObjectEvent, ObjectFeed } from './object-feed.ts';

type SubscriptionField = GraphQLFieldConfig<ObjectEvent, Context, { where?: unknown; after?: string | null }>;

const KINDS = {
  PUT: 'The object is new.',
  EDIT: 'The object has changed. It may not have met `where` before.',
  LEAVE: 'The object still exists, but no longer meets `where`.',
  DELETE: 'The object is gone.',
};

export function subscriptionType(types: ApiTypes): GraphQLObjectType | undefined {
  const fields = new Map<string, SubscriptionField>();
  for (const { name, rootFields } of types.model.types.values()) {
    if (!rootFields) continue;
    let own = `${singularOf(name)}Changes`;
    while (fields.has(own)) own += '_';
    fields.set(own, subscription(types, name));
  }
  return fields.size === 0
    ? undefined
    : new GraphQLObjectType({ name: 'Subscription', fields: Object.fromEntries(fields) });
}

function subscription(types: ApiTypes, name: string): SubscriptionField {
  return {
    type: required(changeType(types, name)),
    description: `One event for each ${name} that a write adds, changes or removes.`,
    args: {
      where: { type: types.filter(name), description: 'Only objects that meet it, before or after the write.' },
      after: {
        type: GraphQLString,
        description: 'The cursor of the last event that was handled. Without it, from now on.',
      },
    },
    subscribe: async (_, { after }, context, { parentType, fieldName, fieldNodes, variableValues }) => {
      const { where } = argumentsOf(parentType.getFields()[fieldName], fieldNodes[0], variableValues);
      const leaving = new AbortController();
      const feed = new ObjectFeed(context, types.served, name, conditionOf(types.model, name, where));
      const events = await feed.open(after ?? undefined, leaving.signal);
      // A generator's own `return` would wait for a pending `next`. If `next` fails, nobody calls `return`.
      const iterator: AsyncIterableIterator<ObjectEvent> = {
        next: () =>
          events.next().catch((error) => {
            leaving.abort();
            throw error;
          }),
        return: () => {
          leaving.abort();
          return events.return(undefined);
        },
        [Symbol.asyncIterator]: () => iterator,
      };
      return iterator;
    },
    resolve: (event) => event,
  };
}

function changeType(types: ApiTypes, name: string): GraphQLObjectType {
  return new GraphQLObjectType<ObjectEvent, Context>({
    name: types.freeName(`${name}Change`),
    fields: {
      cursor: { type: required(GraphQLString), description: 'Pass it as `after` to go on from here.' },
      kind: { type: required(types.choice('ChangeKind', KINDS)) },
      id: { type: required(GraphQLID), resolve: ({ id }) => writeObjectId(name, id) },
      node: {
        type: types.object(name),
        description: 'The object as the write left it. Null for LEAVE and DELETE.',
        resolve: async ({ kind, id, findVersion }, _, context, info) => {
          if (kind === 'LEAVE' || kind === 'DELETE') return null;
          const read = objectReader(context, types.served, name, info.fieldNodes, info);
          return read(id, await findVersion());
        },
      },
    },
  });
}
