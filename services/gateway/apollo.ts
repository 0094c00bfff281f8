import { ApolloServer } from '@apollo/server';
import { unwrapResolverError } from '@apollo/server/errors';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { GraphQLError, type GraphQLFormattedError, type GraphQLSchema } from 'graphql';
import type { Logger } from 'pino';
import { XylemError } from '../database/database.ts';
import type { Context } from './models.ts';
import { RESOLVERS } from './resolvers/all.ts';
import { TYPE_DEFINITIONS } from './type-definitions.ts';

export const SCHEMA: GraphQLSchema = makeExecutableSchema({ typeDefs: TYPE_DEFINITIONS, resolvers: RESOLVERS });

export async function startApollo(log: Logger): Promise<ApolloServer<Context>> {
  const apollo = new ApolloServer<Context>({
    schema: SCHEMA,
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
