import type { NodeInfo } from '../../../../workers/collection/describe.ts';
import type { NodeFields } from '../../../../workers/collection/read/node-fields.ts';
import type { Resolvers } from '../../generated/types.ts';
import { valuesPerNode } from '../field-prefetch.ts';
import { nodeModel, selectFromNode } from '../pagination/connections.ts';
import { nodeId, parseNodeId } from '../pagination/ids-and-cursors.ts';
import type { Context, XmlNodeModel } from '../resolver-types.ts';
import { bindingsOf, bindingsOfVersion, extendBindings } from '../scope.ts';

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
  // A quote would end the XPath string literal. No XML name contains one, so such a name matches nothing.
  return name.includes("'") ? '*[false()]' : `*[name() = '${name}']`;
}

export const nodes: Resolvers = {
  Query: {
    node: async (_, args, { reader }) => {
      const { collection, version, ...identity } = parseNodeId(args.id);
      const given = bindingsOf(args);
      const state = await reader.state(collection);
      if (!state) return null;
      const { commit } = version === undefined ? state : await reader.history(state, identity.uri).document(version);
      const found = await reader.run('findNode', { commit, ...identity });
      const isFixedVersion = version !== undefined;
      const bindings = isFixedVersion ? bindingsOfVersion(state, given) : given;
      return found && nodeModel(found, { collection, bindings, isFixedVersion });
    },
  },

  XmlNode: {
    id: ({ collection, document: { uri, key, version }, serial, isFixedVersion }) =>
      nodeId(collection, { uri, key, serial }, isFixedVersion ? version : undefined),
    currentId: ({ collection, document: { uri, key }, serial }) => nodeId(collection, { uri, key, serial }),
    document: ({ document, collection, isFixedVersion }) => ({ ...document, collection, isFixedVersion }),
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
    value: (node, args, context) =>
      read(node, context, 'value', { xpath: args.xpath, bindings: extendBindings(node.bindings, args) }),
  },
};
