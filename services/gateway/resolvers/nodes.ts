import type { NodeFields, NodeInfo } from '../../database/database.ts';
import { nodeModel, selectFromNode } from '../connections.ts';
import type { Resolvers } from '../generated/types.ts';
import { valuesPerNode } from '../look-ahead.ts';
import type { Context, XmlNodeModel } from '../models.ts';
import { NO_BINDINGS } from '../scope.ts';
import { nodeId, parseNodeId } from '../tokens.ts';

function read<Field extends keyof NodeFields>(
  { document: { commit, segment }, node }: XmlNodeModel,
  { reader }: Context,
  field: Field,
  argument: NodeFields[Field][0],
): Promise<NodeFields[Field][1]> {
  return reader.field({ commit, segment, node }, field, argument);
}

async function relative(of: XmlNodeModel, reading: Promise<NodeInfo | null>): Promise<XmlNodeModel | null> {
  const found = await reading;
  return found && nodeModel(found, of);
}

async function relatives(of: XmlNodeModel, reading: Promise<NodeInfo[]>): Promise<XmlNodeModel[]> {
  return (await reading).map((found) => nodeModel(found, of));
}

function childrenXPath(name: string | null | undefined): string {
  if (name === null || name === undefined) return '*';
  // Whatever could end the string literal is no part of a name either, and so matches nothing.
  return name.includes("'") ? '*[false()]' : `*[name() = '${name}']`;
}

export const nodes: Resolvers = {
  Query: {
    node: async (_, { id }, { reader }) => {
      const { collection, ...identity } = parseNodeId(id);
      const state = await reader.state(collection);
      const found = state && (await reader.run('findNode', { commit: state.commit, ...identity }));
      return found ? nodeModel(found, { collection, bindings: NO_BINDINGS }) : null;
    },
  },

  XmlNode: {
    id: ({ collection, document: { uri, key }, serial }) => nodeId(collection, { uri, key, serial }),
    document: ({ document, collection }) => ({ ...document, collection }),
    oetid: (node, _, { reader }) => (node.kind === 'ELEMENT' ? reader.plainField(node, 'oetid') : null),
    path: (node, _, { reader }) => reader.plainField(node, 'path'),
    text: (node, _, { reader }) => reader.plainField(node, 'text'),
    xml: (node, _, { reader }) => reader.plainField(node, 'xml'),
    type: async (node, _, context) => {
      const schema = await context.reader.schemaOf(node.document);
      return schema && read(node, context, 'type', schema);
    },
    attribute: (node, { name }, context) => read(node, context, 'attribute', name),
    attributes: (node, _, context) => relatives(node, read(node, context, 'attributes', null)),
    parent: (node, _, context) => relative(node, read(node, context, 'parent', null)),
    ancestors: (node, _, context) => relatives(node, read(node, context, 'ancestors', null)),
    previousSibling: (node, { sameName }, context) =>
      relative(node, read(node, context, 'sibling', { next: false, sameName })),
    nextSibling: (node, { sameName }, context) =>
      relative(node, read(node, context, 'sibling', { next: true, sameName })),
    children: (node, args, context, info) =>
      selectFromNode(context, node, childrenXPath(args.name), args, valuesPerNode(info)),
    select: (node, args, context, info) => selectFromNode(context, node, args.xpath, args, valuesPerNode(info)),
    value: (node, { xpath }, context) => read(node, context, 'value', { xpath, bindings: node.bindings }),
  },
};
