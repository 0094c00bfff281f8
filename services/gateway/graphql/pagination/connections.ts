// Runs XPath selections, on a collection or from a node, and returns them as paginated GraphQL connections.

import type { NodeInfo } from '../../../../workers/collection/describe.ts';
import type { PageOfNodes, XPathRequest } from '../../../../workers/collection/read/queries.ts';
import type { PlainField } from '../../../../workers/protocol/plain-fields.ts';
import type { JoinStrategy } from '../../generated/types.ts';
import type { Context, NodeConnectionModel, NodeOrigin, XmlNodeModel } from '../resolver-types.ts';
import { type BindingArguments, extendBindings, snapshotOf } from '../scope.ts';
import { badCursor, writeCursor } from './ids-and-cursors.ts';
import { type PageArguments, readPageArguments } from './paging.ts';

export function nodeModel(info: NodeInfo, { collection, bindings, isFixedVersion }: NodeOrigin): XmlNodeModel {
  // The fields are listed because an object spread is several times slower, and this runs for every node.
  const { document, node, serial, kind, name, localName, namespace, level, fields } = info;
  return {
    collection,
    bindings,
    isFixedVersion,
    document,
    node,
    serial,
    kind,
    name,
    localName,
    namespace,
    level,
    fields,
  };
}

function connectionOf(
  { totalCount, hasPreviousPage, hasNextPage, plan, items }: PageOfNodes,
  from: NodeOrigin,
  findHints: () => Promise<string[]>,
  origin?: number,
): NodeConnectionModel {
  return {
    totalCount,
    hasPreviousPage,
    hasNextPage,
    plan,
    items: items.map((info) => nodeModel(info, from)),
    cursorOf: ({ document: { commit, segment }, node }) => writeCursor({ commit, segment, node, origin }),
    findHints,
  };
}

export async function selectInCollection(
  context: Context,
  collection: string,
  request: XPathRequest,
  strategy: JoinStrategy,
  args: PageArguments,
  fields: PlainField[] = [],
): Promise<NodeConnectionModel> {
  const { reader, settings } = context;
  const { page, cursor } = readPageArguments(args, settings.maxPageSize);
  const { commit } = await snapshotOf(context, collection, cursor);
  const found = await reader.run('select', { commit, strategy, page, ahead: reader.lookAhead(fields), ...request });
  reader.reply.spendOnNodes(found.items.length);
  return connectionOf(found, { collection, bindings: request.bindings }, () =>
    reader.run('hints', { ...request, commit, hasMatches: found.totalCount > 0 }),
  );
}

export async function selectFromNode(
  context: Context,
  from: XmlNodeModel,
  xpath: string,
  args: PageArguments & BindingArguments,
  valuesPerNode: number,
): Promise<NodeConnectionModel> {
  const { reader, settings } = context;
  const { collection, isFixedVersion } = from;
  const bindings = extendBindings(from.bindings, args);
  const { page, cursor } = readPageArguments(args, settings.maxPageSize);
  let address = { commit: from.document.commit, segment: from.document.segment, node: from.node };
  if (cursor) {
    if (cursor.origin === undefined) throw badCursor();
    await snapshotOf(context, collection, cursor);
    address = { ...address, ...cursor, node: cursor.origin };
  }
  const found = await reader.field(address, 'select', { xpath, bindings, page }, valuesPerNode);
  return connectionOf(
    found,
    { collection, bindings, isFixedVersion },
    () => reader.field(address, 'hints', { xpath, bindings, hasMatches: found.totalCount > 0 }),
    address.node,
  );
}
