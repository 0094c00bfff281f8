// The columns of a table of objects, and the filters and orders that they stand for in a model's API.

import type { ModelField, Outline } from './outline.ts';
import { type FieldPath, ITEMS_OF_NESTED_LIST, pathsToValues } from './selections.ts';

export interface Column {
  /** Such as `buyer.city`. */
  name: string;
  path: FieldPath;
  field: ModelField;
  /** The values to choose from, for an enum or a Boolean. */
  choices: string[] | undefined;
  isNumeric: boolean;
}

const COMPARISONS: Record<string, string> = { '=': 'eq', '!=': 'ne', '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' };
export const isText = ({ field }: Column): boolean => ['String', 'ID', 'Markup'].includes(field.type);

export function columnsOf(outline: Outline, type: string, limit: number): Column[] {
  return pathsToValues(outline, type, limit, false).map((path) => {
    const field = path.at(-1) as ModelField;
    return {
      name: path.map(({ name }) => name).join('.'),
      path,
      field,
      choices: field.type === 'Boolean' ? ['true', 'false'] : outline.enums.get(field.type),
      isNumeric: ['Int', 'Float', 'Decimal'].includes(field.type),
    };
  });
}

/** `{ buyer: { city: inner } }` for the column `buyer.city`. */
export const nestedUnder = ({ path }: Column, inner: unknown): unknown =>
  path.reduceRight((value, { name }) => ({ [name]: value }), inner);

/** Text that is not of the column's type is sent as it is, so that the server's error says what is expected. */
function operandOf({ field: { type } }: Column, text: string): unknown {
  if (type === 'Boolean') return text === 'true';
  return (type === 'Int' || type === 'Float') && text !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}

function comparisonOf(column: Column, typed: string): Record<string, unknown> {
  // A text may itself start with such a sign, so there the sign needs a space after it.
  const pattern = isText(column) ? /^(!=|[<>]=?|=)\s+(.*)$/s : /^(!=|[<>]=?|=)\s*(.*)$/s;
  const [, sign, operand] = pattern.exec(typed) ?? [];
  if (sign) return { [COMPARISONS[sign]]: operandOf(column, operand) };
  if (isText(column)) return { contains: typed };
  const [, least, greatest] = /^(.+?)\s*\.\.\s*(.+)$/.exec(typed) ?? [];
  return least ? { gte: operandOf(column, least), lte: operandOf(column, greatest) } : { eq: operandOf(column, typed) };
}

/** The condition for what is typed under a column's heading: a value, a comparison such as `>= 5`, or a range `1..5`. */
export function conditionOf(column: Column, typed: string): unknown {
  const comparison = comparisonOf(column, typed);
  return nestedUnder(column, column.field.isList ? { some: comparison } : comparison);
}

/** Empty if the object has no such value. */
export function cellOf(object: unknown, { path, field }: Column): string {
  const value = path.reduce((outer, { name }) => (outer as Record<string, unknown> | null)?.[name], object);
  const items = [value ?? []]
    .flat()
    .map((item) => (field.type === 'Markup' ? (item as { text: string } | null)?.text : item));
  return items.length < ITEMS_OF_NESTED_LIST ? items.join(', ') : `${items.slice(0, -1).join(', ')}, …`;
}
