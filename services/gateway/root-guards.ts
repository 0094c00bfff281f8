// What each root field needs of a key. A field that is not named here is guarded by its `collection` argument,
// and if it has none, as if it touched every collection.

import { defaultFieldResolver, type GraphQLFieldResolver, type GraphQLSchema } from 'graphql';
import type { Access } from './access.ts';
import type { Context } from './models.ts';

type Arguments = Record<string, unknown>;
type Guard = (access: Access, args: Arguments) => void;
type Resolver = GraphQLFieldResolver<unknown, Context, Arguments>;

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const anyKey: Guard = () => {};
/** The request's reader checks each collection that the field opens, and lists no others. */
const checkedByReader = anyKey;
const admin: Guard = (access) => access.require('admin');
const adminOfNamed: Guard = (access, { name }) => access.require('admin', textOf(name));
const reading: Guard = (access, { collection }) => access.require('read', textOf(collection));
const writing: Guard = (access, args) =>
  typeof args.collection === 'string' ? access.require('write', args.collection) : admin(access, args);

const GUARDS: Record<string, Guard> = {
  'Query.collections': checkedByReader,
  'Query.collection': (access, { name }) => access.require('read', textOf(name)),
  'Query.node': checkedByReader,
  'Query.schemas': anyKey,
  'Query.schema': anyKey,
  'Query.validate': anyKey,
  'Query.dtdFromClassDiagram': anyKey,
  'Mutation.putCollection': adminOfNamed,
  'Mutation.deleteCollection': adminOfNamed,
  'Mutation.putSchema': admin,
  'Mutation.deleteSchema': admin,
  'Mutation.putView': admin,
  'Mutation.deleteView': admin,
};

export function guardRootFields(schema: GraphQLSchema): void {
  const mutation = schema.getMutationType();
  const subscription = schema.getSubscriptionType();
  for (const type of [schema.getQueryType(), mutation, subscription]) {
    for (const field of Object.values(type?.getFields() ?? {})) {
      const guard = GUARDS[`${type}.${field.name}`] ?? (type === mutation ? writing : reading);
      field.resolve = guarded(guard, field.resolve);
      if (type === subscription) field.subscribe = guarded(guard, field.subscribe);
    }
  }
}

function guarded(guard: Guard, resolve: Resolver = defaultFieldResolver): Resolver {
  return (source, args, context, info) => {
    guard(context.access, args);
    return resolve(source, args, context, info);
  };
}
