import { ApolloServer, type ApolloServerPlugin, type GraphQLRequestListener, HeaderMap } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { type DocumentNode, GraphQLError } from 'graphql';
import type { Logger } from 'pino';
import { causeOf, formatError } from './error-format.ts';
import type { Context } from './models.ts';
import { faultsOf, limitBehind } from './query-limits.ts';
import { SCHEMA } from './schema.ts';
import type { ServerSettings } from './settings.ts';

export async function startApollo(settings: ServerSettings, log: Logger): Promise<ApolloServer<Context>> {
  const apollo = new ApolloServer<Context>({
    schema: SCHEMA,
    logger: log,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    parseOptions: { maxTokens: settings.maxQueryTokens },
    // `checks` validates instead, because Apollo cannot apply limits first.
    dangerouslyDisableValidation: true,
    formatError: (formatted, error) => {
      const isSyntax = formatted.extensions?.code === 'GRAPHQL_PARSE_FAILED';
      return formatError(formatted, (isSyntax && limitBehind(formatted, settings)) || causeOf(error));
    },
    plugins: [
      checks(settings),
      // Nothing is loaded from Apollo's servers or reported to them.
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await apollo.start();
  return apollo;
}

function checks(settings: ServerSettings): ApolloServerPlugin<Context> {
  // Apollo keeps parsed documents, so a query that comes again is not checked again.
  const valid = new WeakSet<DocumentNode>();
  const listener: GraphQLRequestListener<Context> = {
    async responseForOperation({ document, operation }) {
      const faults = valid.has(document) ? [] : faultsOf(SCHEMA, document, settings);
      if (faults.length === 0) valid.add(document);
      if (operation?.operation === 'subscription')
        faults.push(new GraphQLError('a subscription needs a WebSocket to /graphql, with the graphql-ws protocol'));
      if (faults.length === 0) return null;
      const errors = faults.map((fault) => formatError(fault.toJSON(), causeOf(fault)));
      return { http: { status: 400, headers: new HeaderMap() }, body: { kind: 'single', singleResult: { errors } } };
    },

    async willSendResponse({ request, response: { http, body }, operationName, errors, contextValue: { trace } }) {
      trace.operation = operationName ?? undefined;
      const shown = body.kind === 'single' ? body.singleResult.errors : undefined;
      for (const [index, error] of shown?.entries() ?? []) trace.note(error, causeOf(errors?.[index]));
      // https://graphql.github.io/graphql-over-http/draft/#sec-application-json
      const knowsStatus = request.http?.headers.get('accept')?.includes('application/graphql-response+json');
      if (http.status === 400 && !knowsStatus && shown?.[0].extensions?.code !== 'BAD_REQUEST') http.status = 200;
    },
  };
  return { requestDidStart: async () => listener };
}
