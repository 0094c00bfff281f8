import { XylemError } from '../../protocol/errors.ts';

/**
 * The limit on depth counts only brackets. Expressions can also nest without any, as in `return let … return let …`,
 * and that is allowed for as long as the stack lasts.
 */
export function withinStack<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError && error.message.startsWith('Maximum call stack'))
      throw new XylemError(
        'LIMIT_EXCEEDED',
        'the query nests too deeply; bind its parts to variables, one after another',
      );
    throw error;
  }
}
