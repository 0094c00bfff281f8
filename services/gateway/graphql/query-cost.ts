// A query's cost is the number of values in its reply. Page sizes say little about that, because most nodes have few
// children. So each list is charged as it is found, before any field of its items is resolved.
//
// GraphQL resolves whatever is at hand without a pause, so a long list is also handed over a slice at a time, each in
// a turn of its own on the main thread.

import {
  defaultFieldResolver,
  type FieldNode,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isCompositeType,
  isIntrospectionType,
  isListType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { nextTurn } from '../../database/runtime/turns.ts';
import { sharedError } from './repeated-errors.ts';
import type { Context } from './resolver-types.ts';

type Resolver = GraphQLFieldResolver<unknown, Context>;

/** About ten milliseconds of work. */
const VALUES_PER_TURN = 10_000;

/** What a field with arguments takes beside a plain one, since it usually has to be read by a worker. */
const READ_WEIGHT = 8;
/** The lists of a connection, which take their own turns. */
const PAGES = new Set(['nodes', 'edges']);

interface FieldCounts {
  all: number;
  /** The main thread's work, in plain fields. */
  work: number;
}

const fieldCounts = new WeakMap<FieldNode, FieldCounts>();

export function chargeForLists(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (isListType(getNullableType(field.type)) && isCompositeType(getNamedType(field.type)))
        field.resolve = charging(field.resolve);
    }
  }
}

function charging(resolve: Resolver = defaultFieldResolver): Resolver {
  return (source, args, context, info) => {
    const list = resolve(source, args, context, info);
    if (list instanceof Promise) return list.then((found) => charge(found, context, info));
    try {
      return charge(list, context, info);
    } catch (error) {
      // If an item of a list throws at once, graphql 16 drops the promises of the items before it, and their
      // rejections would end the process.
      return Promise.reject(error);
    }
  };
}

function charge(list: unknown, context: Context, { fieldNodes, fragments }: GraphQLResolveInfo): unknown {
  if (!Array.isArray(list)) return list;
  const { all, work } = fieldsBelow(fieldNodes, fragments);
  context.reader.reply.spendOnValues(list.length * all);
  return paced(list, work, context);
}

/** How many fields the query asks for below these. */
export function fieldsBelow(fieldNodes: readonly FieldNode[], fragments: GraphQLResolveInfo['fragments']): FieldCounts {
  const sum = { all: 0, work: 0 };
  for (const node of fieldNodes) {
    const counts = fieldCounts.get(node) ?? countFields(node.selectionSet, fragments);
    fieldCounts.set(node, counts);
    sum.all += counts.all;
    sum.work += counts.work;
  }
  return sum;
}

/** Unless all of them fit into this turn, the items become promises. */
function paced(list: unknown[], valuesPerItem: number, context: Context): unknown[] {
  if (!context.lastTurn && context.valuesThisTurn + list.length * valuesPerItem <= VALUES_PER_TURN) {
    context.valuesThisTurn += list.length * valuesPerItem;
    return list;
  }
  if (!context.lastTurn) context.valuesThisTurn = VALUES_PER_TURN;
  let shared: Error | undefined;
  // A request that has failed builds no more of its reply. GraphQL throws an error that it is given as a value.
  const unlessFailed = (item: unknown): unknown => {
    const { failure } = context.reader.account;
    shared ??= failure && sharedError(failure);
    return shared ?? item;
  };
  return list.map((item) => {
    context.valuesThisTurn += valuesPerItem;
    if (context.valuesThisTurn > VALUES_PER_TURN) {
      context.valuesThisTurn = valuesPerItem;
      context.lastTurn = (context.lastTurn ?? Promise.resolve()).then(nextTurn);
    }
    return context.lastTurn?.then(() => unlessFailed(item)) ?? item;
  });
}

function countFields(set: SelectionSetNode | undefined, fragments: GraphQLResolveInfo['fragments']): FieldCounts {
  const sum = { all: 0, work: 0 };
  for (const selection of set?.selections ?? []) {
    const { selectionSet } = selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
    const below = countFields(selectionSet, fragments);
    const isField = selection.kind === Kind.FIELD;
    sum.all += below.all + Number(isField);
    if (isField) sum.work += selection.arguments?.length ? READ_WEIGHT : 1;
    if (!isField || !PAGES.has(selection.name.value)) sum.work += below.work;
  }
  return sum;
}
