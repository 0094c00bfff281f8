import { readFile } from 'node:fs/promises';
import { ApolloServer } from '@apollo/server';
import { unwrapResolverError } from '@apollo/server/errors';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { XylemError } from '../database/database.ts';
import type { Context } from './models.ts';
import { collections } from './resolvers/collections.ts';
import { documents } from './resolvers/documents.ts';
import { nodes } from './resolvers/nodes.ts';
import { queries } from './resolvers/queries.ts';
import { scalars } from './resolvers/scalars.ts';
import { schemas } from './resolvers/schemas.ts';
import { search } from './resolvers/search.ts';

const SCHEMA = new URL('../../../schema.graphql', import.meta.url);

export async function startApollo(log: Logger): Promise<ApolloServer<Context>> {
  const apollo = new ApolloServer<Context>({
    typeDefs: await readFile(SCHEMA, 'utf8'),
    resolvers: [scalars, collections, documents, queries, nodes, search, schemas],
    logger: log,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    formatError: (formatted, error) => formatError(formatted, unwrapResolverError(error), log),
    // Nothing is loaded from Apollo's servers or reported to them.
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await apollo.start();
  return apollo;
}

export function formatError(formatted: GraphQLFormattedError, error: unknown, log: Logger): GraphQLFormattedError {
  if (error instanceof XylemError) {
    if (error.code === 'UNAVAILABLE') log.warn({ err: error }, 'a request could not be served');
    return { ...formatted, message: error.message, extensions: { code: error.code, ...error.details } };
  }
  if (error instanceof GraphQLError) return formatted;
  log.error({ err: error }, 'a request failed unexpectedly');
  return {
    ...formatted,
    message: 'internal error; the server log has the details',
    extensions: { code: 'INTERNAL_SERVER_ERROR' },
  };
}
