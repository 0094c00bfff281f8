// Charges queries for their cost, which is the number of values in the reply. Page sizes would overestimate that,
// because most nodes have few children. So each list is charged once it is known, before its items' fields are
// resolved.
//
// GraphQL resolves available values synchronously, which would block the main thread on a long list. So a long list is
// also handed to it in slices, one for each turn of the event loop.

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

/** The main thread's work for a field with arguments, counted in plain fields. Such a field usually needs a worker. */
const READ_WEIGHT = 8;
/**
 * The list fields of a connection. They are sliced separately, so the fields below them do not count as the parent's
 * work.
 */
const PAGES = new Set(['nodes', 'edges']);

interface FieldCounts {
  all: number;
  /** An estimate of the main thread's work to resolve them, counted in plain fields. */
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
      // Reject instead of throwing. If a list item throws synchronously, graphql 16 abandons the promises of the items
      // before it, and their unhandled rejections would end the process.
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

/** Counts the fields that the query selects below these, at any depth. */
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

/**
 * Returns the list as it is if it fits in this turn. Otherwise its items become promises that resolve over later turns.
 */
function paced(list: unknown[], valuesPerItem: number, context: Context): unknown[] {
  if (!context.lastTurn && context.valuesThisTurn + list.length * valuesPerItem <= VALUES_PER_TURN) {
    context.valuesThisTurn += list.length * valuesPerItem;
    return list;
  }
  if (!context.lastTurn) context.valuesThisTurn = VALUES_PER_TURN;
  let shared: Error | undefined;
  // Stop building the reply of a request that has failed. GraphQL treats an Error given as a value as if it were
  // thrown.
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
