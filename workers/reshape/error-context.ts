import { XylemError } from '../protocol/errors.ts';

/** Runs `action`, and puts `subject` before the message of any XPath error, since a request may hold many XPaths. */
export function withErrorContext<Result>(subject: string | (() => string), action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== 'INVALID_XPATH') throw error;
    const name = typeof subject === 'string' ? subject : subject();
    throw new XylemError(error.code, `${name}: ${error.message}`, error.details);
  }
}
