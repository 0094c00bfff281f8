// `matches` and `replace` for the function table of XPath 1.0.

import { QueryError } from '../errors.ts';
import { patternFor } from './regex/pattern.ts';

/** A fault in a function's arguments. The caller knows where the call stands. */
export class ArgumentError extends Error {}

function withArgumentErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof QueryError ? new ArgumentError(error.message) : error;
  }
}

export const matches = (text: string, pattern: string, flags: string): boolean =>
  withArgumentErrors(() => patternFor(pattern, flags, true).matches(text));

export const replace = (text: string, pattern: string, replacement: string, flags: string): string =>
  withArgumentErrors(() => patternFor(pattern, flags, true).replace(text, replacement));
