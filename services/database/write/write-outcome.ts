// When the store fails during a write, the error says whether the write can have been stored. Only the swap of a head
// commits, so a failure before that swap has stored nothing.

import { XylemError } from '../../../workers/protocol/errors.ts';
import { isStoreFailure } from '../runtime/guarded-store.ts';

const UNKNOWN = '; the write may or may not have been stored';
const NOT_STORED = '; nothing was stored';

/** For a swap that was sent, and whose result could not be learned. */
export function outcomeUnknown(cause: unknown): XylemError {
  return new XylemError('UNAVAILABLE', `${cause instanceof Error ? cause.message : cause}${UNKNOWN}`, {}, { cause });
}

/** Wraps the steps of a write up to and including its commit. It must not wrap anything that follows the commit. */
export async function untilCommitted<Result>(steps: () => Promise<Result>): Promise<Result> {
  try {
    return await steps();
  } catch (cause) {
    if (!isStoreFailure(cause) || cause.message.endsWith(UNKNOWN) || cause.message.endsWith(NOT_STORED)) throw cause;
    throw new XylemError('UNAVAILABLE', `${cause.message}${NOT_STORED}`, cause.details, { cause });
  }
}
