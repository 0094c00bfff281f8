// Reads ahead what a request selects on an XQueryResult, so that one task can make all of it, and nothing else.

import {
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getArgumentValues,
  getNamedType,
} from 'graphql';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { PLAIN_FIELDS } from '../../../workers/protocol/plain-fields.ts';
import type { ItemsWanted, Selection } from '../../../workers/xquery/answer.ts';
import type { Basis } from '../../database/xquery/xquery-runner.ts';
import { parseItemCursor } from './pagination/ids-and-cursors.ts';
import { checkPageSize, defaultPageSize, type PageArguments } from './pagination/paging.ts';
import type { Context } from './resolver-types.ts';
import { fieldsCalled, selectedFields } from './selected-fields.ts';

export interface SelectionAhead {
  selection: Selection;
  /** For each of the selection's pages, the key of its `items` field in the reply. */
  pageKeys: string[];
  /** What the cursors say to run the query on. */
  pinned: Basis | undefined;
}

export function readSelection(context: Context, info: GraphQLResolveInfo): SelectionAhead {
  const { maxPageSize } = context.settings;
  const selection: Selection = {
    totalCount: false,
    json: false,
    serialized: false,
    plan: false,
    hints: false,
    pages: [],
  };
  const pageKeys: string[] = [];
  let pinned: Basis | undefined;
  for (const [key, fields] of selectedFields(info.fieldNodes, info)) {
    const name = fields[0].name.value;
    if (name === 'totalCount' || name === 'json' || name === 'serialized' || name === 'plan' || name === 'hints')
      selection[name] = true;
    if (name !== 'items') continue;
    const { items } = (getNamedType(info.returnType) as GraphQLObjectType).getFields();
    const { first, after }: PageArguments = getArgumentValues(items, fields[0], info.variableValues);
    const cursor = after ? parseItemCursor(after) : undefined;
    if (cursor && pinned && JSON.stringify(cursor.basis) !== JSON.stringify(pinned))
      throw new XylemError('BAD_USER_INPUT', 'the cursors come from different runs of the query');
    pinned ??= cursor?.basis;
    const count = checkPageSize('first', first, maxPageSize) ?? defaultPageSize(maxPageSize);
    selection.pages.push({ skip: cursor?.rank ?? 0, count, ...itemFields(fields, context, info) });
    pageKeys.push(key);
  }
  return { selection, pageKeys, pinned };
}

function itemFields(
  connection: FieldNode[],
  { reader }: Context,
  info: GraphQLResolveInfo,
): Omit<ItemsWanted, 'skip' | 'count'> {
  const ofItem = selectedFields(fieldsCalled('nodes', selectedFields(connection, info)), info);
  const node = fieldsCalled('node', ofItem);
  const ofNode = selectedFields(node, info);
  const plainFields = PLAIN_FIELDS.filter((field) => fieldsCalled(field, ofNode).length > 0);
  return {
    string: fieldsCalled('string', ofItem).length > 0,
    json: fieldsCalled('json', ofItem).length > 0,
    node: node.length > 0 ? reader.lookAhead(plainFields) : undefined,
  };
}
