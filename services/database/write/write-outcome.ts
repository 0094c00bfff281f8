// When the store fails during a write, the error tells the client whether the write may have been stored. Only the swap
// of a head commits, so a failure before that swap means that nothing was stored.

import { XylemError } from '../../../workers/protocol/errors.ts';
import { isStoreFailure } from '../runtime/guarded-store.ts';

const UNKNOWN = '; the write may or may not have been stored';
const NOT_STORED = '; nothing was stored';

/** The error for a swap that was sent, but whose result is unknown. */
export function outcomeUnknown(cause: unknown): XylemError {
  return new XylemError('UNAVAILABLE', `${cause instanceof Error ? cause.message : cause}${UNKNOWN}`, {}, { cause });
}

/**
 * Runs the steps of a write up to and including its commit, and adds "nothing was stored" to a store failure whose
 * outcome is not unknown. Never wrap anything that comes after the commit.
 */
export async function untilCommitted<Result>(steps: () => Promise<Result>): Promise<Result> {
  try {
    return await steps();
  } catch (cause) {
    if (!isStoreFailure(cause) || cause.message.endsWith(UNKNOWN) || cause.message.endsWith(NOT_STORED)) throw cause;
    throw new XylemError('UNAVAILABLE', `${cause.message}${NOT_STORED}`, cause.details, { cause });
  }
}
