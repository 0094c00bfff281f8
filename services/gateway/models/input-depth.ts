// A model's input types contain themselves, so nothing but this limit stops an input from outgrowing the stack.

import { XylemError } from '../../../workers/protocol/errors.ts';

export const MAX_INPUT_DEPTH = 100;

export const inputTooDeep = (): XylemError =>
  new XylemError('LIMIT_EXCEEDED', `an argument or a variable is nested more than ${MAX_INPUT_DEPTH} deep`);

/**
 * Makes variables ready for GraphQL to check against a model's types, and says whether they are within the limit. Their
 * objects lose their prototypes, or one would seem to give a field that the model calls `constructor`.
 */
export function prepareVariables(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return true;
  if (Object.getPrototypeOf(value) === Object.prototype) Object.setPrototypeOf(value, null);
  return depth <= MAX_INPUT_DEPTH && Object.values(value).every((inner) => prepareVariables(inner, depth + 1));
}
