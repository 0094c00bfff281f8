import { type Place, type Violation, XylemError } from '../protocol/errors.ts';

export function invalidEdit(violations: Violation[]): XylemError {
  const [{ message, path, line, column }] = violations;
  const more = violations.length > 1 ? ` (and ${violations.length - 1} more)` : '';
  return new XylemError('INVALID_EDIT', `${path ? `${path}: ` : ''}${message}${more}`, {
    ...(line !== undefined && { line, column }),
    violations,
  });
}

/** An edit that cannot be made, whatever the schema. */
export function refusal(message: string, place?: Place): XylemError {
  return invalidEdit([{ message, ...place, expected: [] }]);
}
