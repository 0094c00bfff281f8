// Converts a view's cells to their fields' types, and compiles the filters on them.

import { XylemError } from '../../protocol/errors.ts';
import { type Atom, toText } from '../../query/xpath1/values.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import type { Cell } from '../rows/columns.ts';
import { normalDate } from './dates.ts';
import { type FieldType, fieldIndex, type ViewDefinition } from './definition.ts';
import { compareNumbers, readNumber } from './numbers.ts';

const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

const CONVERSIONS: Record<FieldType, (text: string) => Cell> = {
  STRING: (text) => text,
  NUMBER: readNumber,
  BOOLEAN: (text) => BOOLEANS.get(text.trim().toLowerCase()) ?? null,
  DATE_TIME: normalDate,
};

/** Converts a cell to a field's type. Returns null if it is not a value of that type. */
export const typed = (cell: Cell, type: FieldType): Cell => (cell === null ? null : CONVERSIONS[type](toText(cell)));

export function compareValues(left: Atom, right: Atom, type: FieldType): number {
  if (type === 'NUMBER') return compareNumbers(left as number | string, right as number | string);
  return type === 'BOOLEAN' ? Number(left) - Number(right) : compareCodePoints(`${left}`, `${right}`);
}

/** Whether a number has so many digits that parsing the JSON may have rounded it. The original is then unknown. */
const mayBeRounded = (given: unknown): boolean =>
  typeof given === 'number' && Math.abs(given) > Number.MAX_SAFE_INTEGER && Number(given.toPrecision(15)) !== given;

const OPERATORS = {
  equals: (value, operand) => value === operand,
  notEquals: (value, operand) => value !== operand,
  lessThan: (value, operand, type) => compareValues(value, operand, type) < 0,
  atMost: (value, operand, type) => compareValues(value, operand, type) <= 0,
  greaterThan: (value, operand, type) => compareValues(value, operand, type) > 0,
  atLeast: (value, operand, type) => compareValues(value, operand, type) >= 0,
  contains: (value, operand) => `${value}`.includes(`${operand}`),
  startsWith: (value, operand) => `${value}`.startsWith(`${operand}`),
} satisfies Record<string, (value: Atom, operand: Atom, type: FieldType) => boolean>;
type Operator = keyof typeof OPERATORS;

export type ViewFilter = { field: string; in?: unknown[] | null; exists?: boolean | null } & {
  [Name in Operator]?: unknown;
};

export interface Condition {
  /** The index of the field in the view. */
  index: number;
  holds: (cell: Cell) => boolean;
  /** If the condition can hold only for certain strings, those strings. The value index can then find the rows. */
  oneOf?: string[];
}

export function conditionsOf(view: ViewDefinition, { field, in: list, exists, ...rest }: ViewFilter): Condition[] {
  const index = fieldIndex(view, field);
  const { type } = view.fields[index];
  const refuse = (cause: string): never => {
    throw new XylemError('BAD_USER_INPUT', `the filter on ${field} ${cause}`);
  };
  const operandOf = (given: unknown): Atom =>
    (mayBeRounded(given) ? refuse('has a number with more digits than JSON keeps; give it as a string') : null) ??
    (typeof given === 'object' ? null : typed(given as Atom, type)) ??
    refuse(`needs a ${type}, and ${JSON.stringify(given)} is none${given === null ? '; use `exists`' : ''}`);
  const indexed = (operands: Atom[]): string[] | undefined => (type === 'STRING' ? (operands as string[]) : undefined);

  const conditions = Object.entries(rest).map(([name, given]): Condition => {
    const isTextual = name === 'contains' || name === 'startsWith';
    const operand = isTextual && given !== null ? `${given}` : operandOf(given);
    const holds = (cell: Cell): boolean => cell !== null && OPERATORS[name as Operator](cell, operand, type);
    return { index, holds, oneOf: name === 'equals' ? indexed([operand]) : undefined };
  });
  if (list) {
    const allowed = new Set(list.map(operandOf));
    conditions.push({ index, holds: (cell) => cell !== null && allowed.has(cell), oneOf: indexed([...allowed]) });
  }
  if (typeof exists === 'boolean') conditions.push({ index, holds: (cell) => (cell !== null) === exists });
  return conditions.length > 0 ? conditions : refuse('has no condition');
}
