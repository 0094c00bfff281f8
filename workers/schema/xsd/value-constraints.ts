// Compiles default and fixed values: https://www.w3.org/TR/xmlschema-1/#cos-valid-default

import { Fault, identityOf } from '../../datatypes/value.ts';
import type { ValueConstraint } from '../components.ts';
import type { Datatype } from '../simple-types/datatype.ts';
import type { Compilation } from './compilation.ts';
import type { SourceElement } from './source.ts';

/** Compiles a default or fixed value. It is checked later, because its type may still be being compiled. */
export function compileValueConstraint(
  compilation: Compilation,
  source: SourceElement,
  typeKey: string,
): ValueConstraint | undefined {
  const [fixed, byDefault] = [source.get('fixed'), source.get('default')];
  const text = fixed ?? byDefault;
  if (text === undefined) return undefined;
  if (fixed !== undefined && byDefault !== undefined)
    source.fail(`${source.written} cannot have both default and fixed`);
  const what = fixed === undefined ? 'default' : 'fixed value';
  // Always keep the namespace bindings: whether the value holds QNames is not known yet, and can change with xsi:type.
  const constraint = { ...source.literal(text, true), fixed: fixed === undefined ? undefined : true };
  compilation.laterChecks.push(() => {
    const type = compilation.schema.type(typeKey);
    if (type.content !== 'simple') {
      if (type.content === 'mixed' && type.model.start.isFinal) return;
      source.fail(`a ${what} needs simple content, or mixed content that may be empty`);
    }
    if (type.datatype.traits.role === 'id') source.fail(`an ID cannot have a ${what}`);
    const value = type.datatype.readLiteral(constraint);
    if (value instanceof Fault) source.fail(`the ${what} does not fit its type: ${value.message}`);
  });
  return constraint;
}

/** Whether `derived` has the same fixed value as `base`, if that has one. For mixed content `datatype` is undefined. */
export function keepsFixedValue(
  base: ValueConstraint | undefined,
  derived: ValueConstraint | undefined,
  datatype: Datatype | undefined,
): boolean {
  if (!base?.fixed) return true;
  if (!derived?.fixed) return false;
  const [a, b] = [base, derived].map((constraint) => {
    const value = datatype?.readLiteral(constraint);
    return !value || value instanceof Fault ? constraint.text : identityOf(value);
  });
  return a === b;
}
