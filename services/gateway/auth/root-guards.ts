// The access that each root field of the GraphQL schema requires. A field that is not listed needs the read role
// (write, for a mutation) in its `collection` argument. Without that argument it needs the role in all collections, and
// a mutation needs the admin role.

import { defaultFieldResolver, type GraphQLFieldResolver, type GraphQLSchema } from 'graphql';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Context } from '../graphql/resolver-types.ts';
import type { Access } from './access.ts';

type Arguments = Record<string, unknown>;
type Guard = (access: Access, args: Arguments) => void;
type Filter = (access: Access, result: unknown) => unknown;
type Resolver = GraphQLFieldResolver<unknown, Context, Arguments>;

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const anyKey: Guard = () => {};
/** For fields that need no guard, because the request's reader checks each collection that they open or list. */
const checkedByReader = anyKey;
const admin: Guard = (access) => access.require('admin');
const adminOfNamed: Guard = (access, { name }) => access.require('admin', textOf(name));
const reading: Guard = (access, { collection }) => access.require('read', textOf(collection));
/** An XQuery that names no collection gets the default one, and may never read it. The reader checks what it reads. */
const querying: Guard = (access, args) => (args.collection === 'default' ? checkedByReader : reading)(access, args);
const writing: Guard = (access, args) =>
  typeof args.collection === 'string' ? access.require('write', args.collection) : admin(access, args);

const GUARDS: Record<string, Guard> = {
  'Query.collections': checkedByReader,
  'Query.collection': (access, { name }) => access.require('read', textOf(name)),
  'Query.node': checkedByReader,
  'Query.xquery': querying,
  'Query.checkXQuery': querying,
  'Query.modules': anyKey,
  'Query.checkModule': anyKey,
  'Query.builtInFunctions': anyKey,
  // Their resolvers leave out the models that read a collection which the key does not cover.
  'Query.models': anyKey,
  'Query.model': anyKey,
  'Query.checkModel': anyKey,
  'Query.sampleModel': checkedByReader,
  'Query.schemas': anyKey,
  'Query.schema': anyKey,
  'Query.validate': anyKey,
  'Query.views': anyKey,
  'Query.view': anyKey,
  'Query.dtdFromClassDiagram': anyKey,
  'Mutation.putCollection': adminOfNamed,
  'Mutation.deleteCollection': adminOfNamed,
  'Mutation.putSchema': admin,
  'Mutation.deleteSchema': admin,
  // A module runs with the access of whoever imports it, so only a key with every right may change one.
  'Mutation.putModule': admin,
  'Mutation.deleteModule': admin,
  'Mutation.putModel': admin,
  'Mutation.deleteModel': admin,
  'Mutation.putView': admin,
  'Mutation.deleteView': admin,
};

type View = { mappings: { collection: string }[] };

/** A view's definition reveals its collections and their structure, so a key sees it only if it covers them all. */
const seesView = (access: Access, { mappings }: View): boolean =>
  mappings.every(({ collection }) => access.covers(collection));

/** Filters that remove from a field's result whatever a key limited to some collections may not see. */
const FILTERS: Record<string, Filter> = {
  'Query.views': (access, views) => (views as View[]).filter((view) => seesView(access, view)),
  'Query.view': (access, view) => {
    if (!view || seesView(access, view as View)) return view;
    throw new XylemError('FORBIDDEN', 'the view reads a collection that the key gives no access to');
  },
};

export function guardRootFields(schema: GraphQLSchema): void {
  const mutation = schema.getMutationType();
  const subscription = schema.getSubscriptionType();
  for (const type of [schema.getQueryType(), mutation, subscription]) {
    for (const field of Object.values(type?.getFields() ?? {})) {
      const name = `${type}.${field.name}`;
      const guard = GUARDS[name] ?? (type === mutation ? writing : reading);
      field.resolve = guarded(guard, field.resolve, FILTERS[name]);
      if (type === subscription) field.subscribe = guarded(guard, field.subscribe);
    }
  }
}

function guarded(guard: Guard, resolve: Resolver = defaultFieldResolver, filter?: Filter): Resolver {
  return (source, args, context, info) => {
    const { access } = context;
    guard(access, args);
    const result = resolve(source, args, context, info);
    return filter && access.isLimited ? Promise.resolve(result).then((found) => filter(access, found)) : result;
  };
}
