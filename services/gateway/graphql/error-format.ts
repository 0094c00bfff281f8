import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { XylemError } from '../../../workers/protocol/errors.ts';

/** What was thrown, without the errors that GraphQL has wrapped it in. A variable's fault is the wrapper's to tell. */
export function causeOf(error: unknown): unknown {
  if (!(error instanceof GraphQLError) || !error.originalError) return error;
  return error.path || error.originalError instanceof XylemError ? error.originalError : error;
}

/** Only errors that were made for clients keep their message. */
export function formatError(formatted: GraphQLFormattedError, cause: unknown): GraphQLFormattedError {
  if (cause instanceof XylemError)
    return { ...formatted, message: cause.message, extensions: { code: cause.code, ...cause.details } };
  if (cause instanceof GraphQLError) {
    const code = formatted.path ? 'INTERNAL_SERVER_ERROR' : 'BAD_USER_INPUT';
    return { ...formatted, extensions: { code, ...formatted.extensions } };
  }
  return {
    ...formatted,
    message: 'internal error; the server log has the details',
    extensions: { code: 'INTERNAL_SERVER_ERROR' },
  };
}
