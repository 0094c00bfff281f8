// When a whole batch of fields fails, for example at a limit, GraphQL would create an error with a stack trace for each
// of thousands of fields, which takes seconds. But it reuses an error that already has a path. So all but the first few
// fields fail with one shared error that has an empty path.

import { GraphQLError, type GraphQLFormattedError } from 'graphql';

export const sharedError = (cause: Error): Error => new GraphQLError(cause.message, { path: [], originalError: cause });

/** Drops each shared error whose message is already in the reply. */
export function withoutRepeats(errors: readonly GraphQLFormattedError[]): GraphQLFormattedError[] {
  const isShared = ({ path }: GraphQLFormattedError): boolean => path?.length === 0;
  const kept = errors.filter((error) => !isShared(error));
  const messages = new Set(kept.map(({ message }) => message));
  for (const { path: _, ...error } of errors.filter(isShared)) {
    if (!messages.has(error.message)) kept.push(error);
    messages.add(error.message);
  }
  return kept;
}
