import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { XylemError } from '../../../workers/protocol/errors.ts';

/**
 * Unwraps the error that a resolver threw. For an invalid variable it keeps GraphQL's wrapper, which names the
 * variable.
 */
export function causeOf(error: unknown): unknown {
  if (!(error instanceof GraphQLError) || !error.originalError) return error;
  return error.path || error.originalError instanceof XylemError ? error.originalError : error;
}

/**
 * Formats an error for the client. The message of an unexpected error is hidden, since it was not written for clients.
 */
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
