import type { Resolvers, SourceInput } from '../../generated/types.ts';
import { nodeModel } from '../pagination/connections.ts';
import { documentId } from '../pagination/ids-and-cursors.ts';
import type { Context, DocumentModel, XmlNodeModel } from '../resolver-types.ts';
import { bindingsOfVersion, NO_BINDINGS, snapshotOf } from '../scope.ts';
import { readSources } from '../sources.ts';

const ROOT_OETID = '11';

async function put(
  { database, reader, settings }: Context,
  collection: string,
  inputs: SourceInput[],
  { schema, ifVersion }: { schema?: string | null; ifVersion?: number | null },
): Promise<DocumentModel[]> {
  const { result, state } = await database.writer.putDocuments(collection, await readSources(inputs, settings), {
    schema: schema ?? undefined,
    ifVersion: ifVersion ?? undefined,
  });
  reader.moveTo(collection, state);
  return result.map((document) => ({ collection, ...document }));
}

async function elementAt(document: DocumentModel, oetid: string, { reader }: Context): Promise<XmlNodeModel | null> {
  const found = await reader.field(document, 'element', oetid);
  const state = document.isFixedVersion ? await reader.state(document.collection) : undefined;
  return found && nodeModel(found, { ...document, bindings: bindingsOfVersion(state, NO_BINDINGS) });
}

export const documents: Resolvers = {
  Query: {
    document: async (_, { collection, uri, version }, context) => {
      const { reader } = context;
      if (typeof version === 'number')
        return {
          ...(await reader.history(await snapshotOf(context, collection), uri).document(version)),
          collection,
          isFixedVersion: true,
        };
      const state = await reader.state(collection);
      const found = state && (await reader.run('findDocument', { commit: state.commit, uri }));
      return found ? { ...found, collection } : null;
    },
  },

  Mutation: {
    putDocument: async (_, { collection, source, ...options }, context) =>
      (await put(context, collection, [source], options))[0],
    putDocuments: (_, { collection, sources, schema }, context) => put(context, collection, sources, { schema }),
    deleteDocument: async (_, { collection, uri, ifVersion }, { database, reader }) => {
      const { result, state } = await database.writer.deleteDocument(collection, uri, {
        ifVersion: ifVersion ?? undefined,
      });
      reader.moveTo(collection, state);
      return result;
    },
  },

  Document: {
    id: (document) => documentId(document.collection, document.uri, document.isFixedVersion ? document : undefined),
    updatedAt: ({ updatedAt }) => new Date(updatedAt).toISOString(),
    sha256: ({ sha256 }) => sha256 && Buffer.from(sha256, 'base64').toString('hex'),
    schema: (document, _, { reader }) => reader.schemaOf(document),
    warnings: async (document, _, { reader }) => {
      const schema = await reader.schemaOf(document);
      const ofDtd = schema?.language === 'DTD' ? await reader.field(document, 'warnings', schema) : [];
      return [...ofDtd, ...(await reader.ruleWarningsOf(document))];
    },
    xml: (document, _, { reader }) => reader.field(document, 'xml', null),
    root: (document, _, context) => elementAt(document, ROOT_OETID, context) as Promise<XmlNodeModel>,
    node: (document, { oetid }, context) => elementAt(document, oetid, context),
  },
};
