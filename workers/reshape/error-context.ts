import { XylemError } from '../protocol/errors.ts';

/** A request may hold many XPaths, so an error in one has to say which. */
export function withErrorContext<Result>(subject: string | (() => string), action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== 'INVALID_XPATH') throw error;
    const name = typeof subject === 'string' ? subject : subject();
    throw new XylemError(error.code, `${name}: ${error.message}`, error.details);
  }
}
