// When a batch of fields fails as a whole, as it does at a limit, GraphQL would make an error with a stack trace for
// each of its thousands of fields, which takes seconds. It passes on an error that already has a path, so all but the
// first fields share one with an empty path.

import { GraphQLError, type GraphQLFormattedError } from 'graphql';

export const sharedError = (cause: Error): Error => new GraphQLError(cause.message, { path: [], originalError: cause });

/** Leaves out the shared errors whose message a reply has already. */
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
