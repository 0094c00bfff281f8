import { type Place, type Violation, XylemError } from '../protocol/errors.ts';

export function invalidEdit(violations: Violation[]): XylemError {
  const [{ message, path, line, column }] = violations;
  const more = violations.length > 1 ? ` (and ${violations.length - 1} more)` : '';
  return new XylemError('INVALID_EDIT', `${path ? `${path}: ` : ''}${message}${more}`, {
    ...(line !== undefined && { line, column }),
    violations,
  });
}

/** The error for an edit that is impossible under any schema. */
export function refusal(message: string, place?: Place): XylemError {
  return invalidEdit([{ message, ...place, expected: [] }]);
}
