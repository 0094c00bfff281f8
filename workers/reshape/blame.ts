import { XylemError } from '../errors.ts';

/** A request may hold many XPaths, so an error in one has to say which. */
export function blaming<Result>(subject: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== 'INVALID_XPATH') throw error;
    throw new XylemError(error.code, `${subject}: ${error.message}`, error.details);
  }
}
