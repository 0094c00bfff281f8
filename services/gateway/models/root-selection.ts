// Turns one root field of a query into what a worker is asked, and opens the snapshots that it reads.

import { type FieldNode, type GraphQLObjectType, getNamedType } from 'graphql';
import type { Model, ObjectType } from '../../../workers/models/format/model.ts';
import { parseObjectId } from '../../../workers/models/format/object-ids.ts';
import type { Condition, RootSelection, Selected } from '../../../workers/models/format/selections.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { SearchOptions } from '../../../workers/protocol/search-options.ts';
import { defaultPageSize } from '../graphql/pagination/paging.ts';
import type { Context } from '../graphql/resolver-types.ts';
import { givenIn, type Input, operandOf } from './conditions.ts';
import { cursorPrefixOf, listKeyOf, parseListCursor } from './cursors.ts';
import { argumentsOf } from './field-arguments.ts';
import { listArgumentsOf } from './list-arguments.ts';
import { openSnapshots, type Snapshots } from './object-reads.ts';
import { Reach } from './reach.ts';
import { type Operation, selectionOf } from './selection.ts';
import { fieldIn } from './served-model.ts';

export interface PreparedRoot {
  root: RootSelection;
  snapshots: Snapshots;
}

/** Undefined for the id of a type that the model does not have. */
export async function prepareRoot(
  context: Context,
  model: Model,
  nodes: readonly FieldNode[],
  operation: Operation,
): Promise<PreparedRoot | undefined> {
  const { schema, variableValues } = operation;
  const field = (schema.getQueryType() as GraphQLObjectType).getFields()[nodes[0].name.value];
  const args = argumentsOf(field, nodes[0], variableValues);
  const id = field.name === 'node' ? parseObjectId(args.id as string) : undefined;
  if (id && !model.types.has(id.type)) return undefined;
  const output = (id ? schema.getType(id.type) : getNamedType(field.type)) as GraphQLObjectType | undefined;
  if (!output) return undefined;
  const below = selectionOf(model, output, nodes, operation, context.settings.maxPageSize);
  if (!model.types.has(output.name)) {
    const { name } = [...model.types.values()].find(({ rootFields }) => rootFields?.list === field.name) as ObjectType;
    return prepareList(context, model, name, args, below);
  }
  const type = output.name;
  const reach = new Reach(model);
  if (id) reach.collections.add(id.collection);
  else reach.table(type);
  reach.object(type, below);
  return {
    root: id ? { find: 'id', type, below, id } : { find: 'first', type, below, where: keyCondition(model, type, args) },
    snapshots: await openSnapshots(context, reach.collections),
  };
}

function keyCondition(model: Model, type: string, args: Input): Condition {
  const operands = givenIn(args).map(
    ([name, value]): Condition => ({
      op: 'value',
      path: [name],
      test: { eq: operandOf(fieldIn(model, type, name), value) },
    }),
  );
  if (operands.length === 0) throw new XylemError('BAD_USER_INPUT', `give at least one of the keys of ${type}`);
  return { op: 'and', operands };
}

async function prepareList(
  context: Context,
  model: Model,
  type: string,
  args: Input,
  below: Selected[],
): Promise<PreparedRoot> {
  const { maxPageSize } = context.settings;
  const list = listArgumentsOf(model, type, args, maxPageSize);
  // An empty search box is no search.
  if ((args.search as string | undefined)?.trim()) {
    const { language, match, typos } = args as SearchOptions;
    list.search = args.search as string;
    list.searchOptions = { language: language ?? undefined, match: match ?? undefined, typos: typos ?? undefined };
  }
  const reach = new Reach(model);
  reach.table(type);
  reach.list(type, list);
  const deciding = [...reach.collections];
  reach.connection(type, below);

  const listKey = listKeyOf(type, deciding, list);
  const [after, before] = [args.after, args.before].map((cursor) =>
    cursor ? parseListCursor(cursor as string, listKey, deciding.length) : undefined,
  );
  if (after && before && after.commits.join() !== before.commits.join())
    throw new XylemError('BAD_USER_INPUT', '`after` and `before` come from different snapshots');
  list.after = after?.rank;
  list.before = before?.rank;
  if (list.first === undefined && list.last === undefined)
    list[before && !after ? 'last' : 'first'] = defaultPageSize(maxPageSize);

  const snapshots: Snapshots = new Map();
  for (const [index, commit] of (after ?? before)?.commits.entries() ?? [])
    snapshots.set(deciding[index], commit && (await context.reader.stateAt(deciding[index], commit)).commit);
  await openSnapshots(context, reach.collections, snapshots);
  const commits = deciding.map((collection) => snapshots.get(collection) ?? null);
  return { root: { find: 'list', type, below, list, cursorPrefix: cursorPrefixOf(listKey, commits) }, snapshots };
}
