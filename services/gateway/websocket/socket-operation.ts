// One GraphQL operation on a WebSocket. graphql-ws asks for an event only after the previous one has been sent, so a
// slow client holds at most one event for each subscription in memory.

import type { IncomingMessage } from 'node:http';
import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  GraphQLError,
  type GraphQLFormattedError,
  getOperationAST,
  locatedError,
  subscribe,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { createContext } from '../context.ts';
import { causeOf, formatError } from '../graphql/error-format.ts';
import { faultsOf, parseWithinLimits } from '../graphql/query-limits.ts';
import type { Context } from '../graphql/resolver-types.ts';
import { SCHEMA } from '../graphql/schema.ts';
import { inputTooDeep, prepareVariables } from '../models/input-depth.ts';
import { ModelApis, type ModelRoute } from '../models/model-apis.ts';
import { Trace } from '../observability/telemetry.ts';
import type { Services } from '../services.ts';

type Results = AsyncGenerator<ExecutionResult, void, void>;

const DONE = { done: true, value: undefined } as const;

/** One operation, from its `subscribe` message to its last reply. */
export class SocketOperation {
  isSubscription = false;
  private readonly services: Services;
  private readonly route: ModelRoute | undefined;
  private readonly trace = new Trace();
  private isCounted = false;
  private isStopped = false;
  private abandon: (() => void) | undefined;
  private context: Context | undefined;
  private results: Results | undefined;
  private wake: (() => void) | undefined;

  /** Without a `route`, it is an operation on the main API. */
  constructor(services: Services, route: ModelRoute | undefined) {
    this.route = route;
    this.services = services;
    this.trace.route = 'websocket';
  }

  /**
   * Authenticates, parses and validates the operation. Returns the arguments for `run`, or the errors that prevent it.
   */
  async prepare(
    { query, variables, operationName }: SubscribePayload,
    request: IncomingMessage,
    authorization: string | undefined,
  ): Promise<ExecutionArgs | GraphQLError[]> {
    const { database, settings, authenticator, capacity } = this.services;
    try {
      if (capacity.subscriptions >= settings.maxSubscriptions)
        throw new XylemError(
          'LIMIT_EXCEEDED',
          `the server has ${settings.maxSubscriptions} subscriptions open already (--max-subscriptions)`,
        );
      capacity.subscriptions++;
      this.isCounted = true;
      const access = await authenticator.identify(request, authorization);
      const { context, abandon } = createContext(database, settings, access, this.trace);
      this.abandon = abandon;
      this.context = context;
      const { schema } = this.route ? await ModelApis.of(database).at(context, this.route) : { schema: SCHEMA };
      if (this.route && !prepareVariables(variables)) throw inputTooDeep();
      const document = parseWithinLimits(query, settings);
      const faults = faultsOf(schema, document, settings);
      if (faults.length > 0) return faults;
      const operation = getOperationAST(document, operationName);
      this.trace.operation = operation?.name?.value;
      this.isSubscription = operation?.operation === 'subscription';
      return { schema, document, operationName, variableValues: variables, contextValue: context };
    } catch (error) {
      return [error instanceof GraphQLError ? error : locatedError(error, undefined, [])];
    }
  }

  async run(args: ExecutionArgs): Promise<ExecutionResult | Results> {
    if (this.isStopped) return {};
    try {
      if (!this.isSubscription) return await execute(args);
      const results = await subscribe(args);
      if (!(Symbol.asyncIterator in results)) return results;
      this.results = results;
      if (this.isStopped) this.stop();
      return this.stoppable(results, args.contextValue as Context);
    } catch (error) {
      return { errors: [locatedError(error, undefined, [])] };
    }
  }

  format(errors: readonly GraphQLError[]): GraphQLFormattedError[] {
    return [...new Set(errors)].map((given) => {
      // graphql-ws wraps an iterator's error in another GraphQLError, so unwrap it.
      const error =
        !given.path && given.originalError instanceof GraphQLError && given.originalError.path
          ? given.originalError
          : given;
      // An empty path marks an error that no field threw.
      const { path, ...rest } = error.toJSON();
      const cause = causeOf(error);
      const formatted = formatError(path?.length ? { ...rest, path } : rest, cause);
      this.trace.note(formatted, cause);
      return formatted;
    });
  }

  /** Called when the client is no longer listening. A mutation that has started still runs to its end. */
  stop(): void {
    this.isStopped = true;
    this.wake?.();
    this.abandon?.();
    // Ignore errors from stopping the iterator: there is no client left to report them to.
    this.results?.return().catch(() => {});
    this.results = undefined;
  }

  finish(): void {
    if (this.results) this.stop();
    if (this.isCounted) this.services.capacity.subscriptions--;
    this.isCounted = false;
    this.abandon?.();
    this.context?.reader.reply.release();
    this.services.telemetry.report(this.trace);
  }

  /**
   * Wraps a generator so that `return` ends it at once. A plain generator ignores `return` while it waits for an event.
   */
  private stoppable(results: Results, { reader }: Context): Results {
    const stoppable = {
      next: () =>
        new Promise<IteratorResult<ExecutionResult, void>>((resolve, reject) => {
          if (this.isStopped) return resolve(DONE);
          this.wake = () => resolve(DONE);
          reader.reply.reset();
          results.next().then(resolve, (error) => reject(locatedError(error, undefined, [])));
        }),
      return: async () => {
        this.stop();
        return DONE;
      },
      [Symbol.asyncIterator]: () => stoppable,
      [Symbol.toStringTag]: 'AsyncGenerator',
    };
    return stoppable as unknown as Results;
  }
}
