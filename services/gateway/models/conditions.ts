// Reads a `where` argument as a condition. A null operand is no condition, and neither is anything made only of such.

import { type Field, isDated, type Model } from '../../../workers/models/format/model.ts';
import { readMoment } from '../../../workers/models/format/moments.ts';
import type { Condition, FieldPath, Operand, ValueTest } from '../../../workers/models/format/selections.ts';
import { inputTooDeep, MAX_INPUT_DEPTH } from './input-depth.ts';
import { typeIn } from './served-model.ts';

export type Input = Record<string, unknown>;

/** The entries that are not null. */
export const givenIn = (input: unknown): [string, unknown][] =>
  Object.entries(input ?? {}).filter(([, value]) => value !== null && value !== undefined);

export const operandOf = (field: Field, value: unknown): Operand =>
  isDated(field) ? (readMoment(value as string, field.type as 'Date' | 'DateTime') as string) : (value as Operand);

const not = (operand: Condition | undefined): Condition | undefined =>
  operand && (operand.op === 'not' ? operand.operand : { op: 'not', operand });

function joined(op: 'and' | 'or', given: (Condition | undefined)[]): Condition | undefined {
  const operands = given.filter((operand) => operand !== undefined);
  return operands.length > 1 ? { op, operands } : operands[0];
}

const presence = (exists: unknown, any: Condition): Condition | undefined => (exists ? any : not(any));

/** Undefined if `where` sets no condition. */
export function conditionOf(model: Model, type: string, where: unknown): Condition | undefined {
  return ofObject(model, type, where, [], 1);
}

/** `path` leads to the object through no list. If the object is missing, so are all its values. */
function ofObject(model: Model, type: string, filter: unknown, path: FieldPath, depth: number): Condition | undefined {
  if (depth > MAX_INPUT_DEPTH) throw inputTooDeep();
  const inner = (operand: unknown): Condition | undefined => ofObject(model, type, operand, path, depth + 1);
  const conditions = givenIn(filter).map(([name, operand]): Condition | undefined => {
    const field = typeIn(model, type).fields.get(name);
    if (field?.isList) return ofList(model, field, operand, [...path, name], depth + 1);
    if (field?.kind === 'object') return ofObject(model, field.type, operand, [...path, name], depth + 1);
    if (field) return ofValue(field, operand as Input, [...path, name]);
    if (name === 'not') return not(inner(operand));
    if (name === 'exists')
      return presence(operand, path.length > 0 ? { op: 'object', path } : { op: 'and', operands: [] });
    const operands = operand as unknown[];
    // An empty list of alternatives allows nothing, as an empty `in` does.
    return name === 'or' && operands.length === 0
      ? { op: 'or', operands: [] }
      : joined(name as 'and' | 'or', operands.map(inner));
  });
  return joined('and', conditions);
}

/** Without `exists`. Undefined if nothing else is given. */
function testOf(field: Field, filter: Input): ValueTest | undefined {
  const entries = givenIn(filter)
    .filter(([name]) => name !== 'exists')
    .map(([name, given]) => [
      name,
      Array.isArray(given) ? given.map((one) => operandOf(field, one)) : operandOf(field, given),
    ]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function ofValue(field: Field, filter: Input, path: FieldPath): Condition | undefined {
  const test = testOf(field, filter);
  return joined('and', [
    test && { op: 'value', path, test },
    typeof filter.exists === 'boolean' ? presence(filter.exists, { op: 'value', path, test: {} }) : undefined,
  ]);
}

function ofList(model: Model, field: Field, filter: unknown, path: FieldPath, depth: number): Condition | undefined {
  const any: Condition = field.kind === 'object' ? { op: 'object', path } : { op: 'value', path, test: {} };
  /** Some item meets the operand, or with `isNegated` some item does not. */
  const some = (operand: Input, isNegated: boolean): Condition | undefined => {
    if (field.kind !== 'object') {
      // Every item of a list exists.
      const test =
        operand.exists === false ? { in: [] } : (testOf(field, operand) ?? (operand.exists ? {} : undefined));
      return test && { op: 'value', path, test: { ...test, isNegated } };
    }
    if (Object.keys(operand).length === 0) return isNegated ? undefined : any;
    const own = ofObject(model, field.type, operand, [], depth + 1);
    const where = isNegated ? not(own) : own;
    return where && somewhere(path, where);
  };
  const conditions = givenIn(filter).map(([name, operand]) => {
    if (name === 'exists') return presence(operand, any);
    const found = some(operand as Input, name === 'every');
    return name === 'some' ? found : not(found);
  });
  return joined('and', conditions);
}

/** Some object at the end of the path meets `where`. A single test becomes one on a longer path, which has a column. */
function somewhere(path: FieldPath, where: Condition): Condition {
  if (where.op === 'value' || where.op === 'object') return { ...where, path: [...path, ...where.path] };
  if (where.op === 'or') return { op: 'or', operands: where.operands.map((operand) => somewhere(path, operand)) };
  return { op: 'object', path, where };
}
