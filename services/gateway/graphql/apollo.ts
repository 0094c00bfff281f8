import type { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import {
  ApolloServer,
  type ApolloServerPlugin,
  type DocumentStore,
  type GraphQLRequestListener,
  HeaderMap,
} from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { type DocumentNode, type FormattedExecutionResult, GraphQLError } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { finishedReply } from '../models/finished-reply.ts';
import { inputTooDeep, prepareVariables } from '../models/input-depth.ts';
import type { ModelApi } from '../models/model-apis.ts';
import type { ServerSettings } from '../settings.ts';
import { acceptEncodedValues, restoreEncodedValues } from './encoded-values.ts';
import { causeOf, formatError } from './error-format.ts';
import { jsonInTurns } from './json-in-turns.ts';
import { faultsOf, limitErrorFor } from './query-limits.ts';
import { withoutRepeats } from './repeated-errors.ts';
import type { Context } from './resolver-types.ts';
import { SCHEMA } from './schema.ts';

const HEADERS_FOR_APOLLO = ['accept', 'content-type', 'apollo-require-preflight', 'x-apollo-operation-name'];

/** Each of a gateway's models has a server of its own, so each keeps fewer parsed queries than Apollo would. */
const MODEL_DOCUMENT_BYTES = 8 << 20;
/** What a parsed query takes, with its tokens, for each character of its text. */
const BYTES_PER_CHARACTER = 50;

/** Serves the API of a model, or without one the main API. */
export async function startApollo(
  settings: ServerSettings,
  log: Logger,
  api?: ModelApi,
): Promise<ApolloServer<Context>> {
  const apollo = new ApolloServer<Context>({
    schema: api?.schema ?? SCHEMA,
    documentStore: api && documentStoreOf(MODEL_DOCUMENT_BYTES),
    logger: log,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    parseOptions: { maxTokens: settings.maxQueryTokens },
    // The `checks` plugin validates instead, because size limits must be applied first and Apollo cannot do that.
    dangerouslyDisableValidation: true,
    formatError: (formatted, error) => {
      const isSyntax = formatted.extensions?.code === 'GRAPHQL_PARSE_FAILED';
      return formatError(formatted, (isSyntax && limitErrorFor(formatted, settings)) || causeOf(error));
    },
    plugins: [
      checks(settings, api),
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

function documentStoreOf(maxSize: number): DocumentStore {
  const documents = new LRUCache<string, DocumentNode>({
    maxSize,
    sizeCalculation: ({ loc }) => 1 + (loc?.end ?? 0) * BYTES_PER_CHARACTER,
  });
  return {
    get: async (key) => documents.get(key),
    set: async (key, document) => void documents.set(key, document),
    delete: async (key) => documents.delete(key),
  };
}

export async function answerGraphql(
  apollo: ApolloServer<Context>,
  { method = 'GET', url = '', headers: given }: IncomingMessage,
  response: ServerResponse,
  body: unknown,
  context: Context,
): Promise<void> {
  const headers = new HeaderMap();
  for (const name of HEADERS_FOR_APOLLO) if (given[name] !== undefined) headers.set(name, `${given[name]}`);
  if (method === 'GET') {
    // Skip Apollo's CSRF check: a GET changes nothing, and the authenticator has already refused cross-site ones.
    headers.set('apollo-require-preflight', 'true');
    response.setHeader('Cache-Control', 'no-store');
  }
  const httpGraphQLRequest = { method, headers, search: url.replace(/^[^?]*/, ''), body };
  acceptEncodedValues(context.reader);
  try {
    const reply = await apollo.executeHTTPGraphQLRequest({ httpGraphQLRequest, context: async () => context });
    if (reply.body.kind !== 'complete') throw new Error('graphql 16 delivers no result in parts');
    for (const [name, value] of reply.headers) response.setHeader(name, value);
    response.statusCode = reply.status ?? 200;
    const large = largeResults.get(context.reader);
    if (!large) return void response.end(finishedReplies.get(context.reader) ?? reply.body.string);
    const { socket } = response;
    if (socket instanceof Socket) response.setTimeout(context.settings.idleTimeoutMs, () => socket.resetAndDestroy());
    // This fails only if the client has disconnected or stopped reading.
    await pipeline(jsonInTurns(large), response).catch(() => {});
  } finally {
    context.reader.reply.release();
  }
}

/**
 * Large results are taken away from Apollo, which would serialise each in one blocking call, and are streamed instead.
 * They are keyed by reader, because Apollo copies the context.
 */
const largeResults = new WeakMap<Context['reader'], FormattedExecutionResult>();
/** The replies that workers have written, which take the place of Apollo's. */
const finishedReplies = new WeakMap<Context['reader'], string>();

function checks(settings: ServerSettings, api: ModelApi | undefined): ApolloServerPlugin<Context> {
  // Apollo caches parsed documents, so a repeated query is validated only once.
  const valid = new WeakSet<DocumentNode>();
  const listener: GraphQLRequestListener<Context> = {
    async responseForOperation({ schema, document, operation, request: { variables }, contextValue: context }) {
      const faults = valid.has(document) ? [] : faultsOf(schema, document, settings);
      if (faults.length === 0) valid.add(document);
      if (operation?.operation === 'subscription')
        faults.push(
          new GraphQLError(
            `a subscription needs a WebSocket to ${api ? 'this address' : '/graphql'}, with the graphql-ws protocol`,
          ),
        );
      if (api && !prepareVariables(variables)) faults.push(new GraphQLError('', { originalError: inputTooDeep() }));
      if (faults.length === 0) {
        const finished = api && operation && (await finishedReply(api, context, document, operation, variables));
        if (!finished) return null;
        finishedReplies.set(context.reader, finished);
        return { http: { headers: new HeaderMap() }, body: { kind: 'single', singleResult: {} } };
      }
      const errors = faults.map((fault) => formatError(fault.toJSON(), causeOf(fault)));
      return { http: { status: 400, headers: new HeaderMap() }, body: { kind: 'single', singleResult: { errors } } };
    },

    async willSendResponse({ request, response: { http, body }, operationName, errors, contextValue: context }) {
      const { trace, reader } = context;
      trace.operation = operationName ?? undefined;
      const shown = body.kind === 'single' ? body.singleResult.errors : undefined;
      for (const [index, error] of shown?.entries() ?? []) trace.note(error, causeOf(errors?.[index]));
      // https://graphql.github.io/graphql-over-http/draft/#sec-application-json
      const knowsStatus = request.http?.headers.get('accept')?.includes('application/graphql-response+json');
      if (http.status === 400 && !knowsStatus && shown?.[0].extensions?.code !== 'BAD_REQUEST') http.status = 200;
      if (body.kind !== 'single') return;
      if (shown) {
        // After an error, fields whose results will be discarded may still be running.
        reader.stop('the request has been answered');
        body.singleResult.errors = withoutRepeats(shown);
      }
      if (!body.singleResult.data) return;
      if (!restoreEncodedValues(body.singleResult.data, reader) && !reader.reply.isLarge) return;
      largeResults.set(reader, { errors: body.singleResult.errors, data: body.singleResult.data });
      body.singleResult = {};
    },
  };
  return { requestDidStart: async () => listener };
}
