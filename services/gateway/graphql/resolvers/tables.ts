import { checkCollectionName } from '../../../database/names.ts';
import { checkSources } from '../../../database/write/source-checks.ts';
import type { Resolvers } from '../../generated/types.ts';
import { readSources } from '../sources.ts';

/** The URI used for a dump, if the client gives none. */
const UNNAMED_URI = 'tables.sql';

export const tables: Resolvers = {
  Mutation: {
    importTables: async (_, { collection, source, schema }, { database, reader, settings }) => {
      checkCollectionName(collection);
      const [dump] = await readSources([{ ...source, uri: source.uri ?? UNNAMED_URI }], settings);
      checkSources([dump], settings);
      const sources = await reader.run('readTables', { content: dump.content, maxBytes: settings.maxRequestBytes });
      const { result, state } = await database.writer.putDocuments(collection, sources, {
        schema: schema ?? undefined,
      });
      reader.moveTo(collection, state);
      return result.map((document) => ({ ...document, collection }));
    },
  },
};
