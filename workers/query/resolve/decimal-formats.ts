// https://www.w3.org/TR/xquery-31/#id-decimal-format-decl

import { fail, type Span } from '../errors.ts';
import { DEFAULT_DECIMAL_FORMAT, type DecimalFormat } from '../plan/context.ts';
import { writtenName } from '../syntax/xquery/suggestions.ts';
import { quoted } from '../syntax/xquery/tokens.ts';
import type { DeclarationOf, DeclarationSyntax } from '../syntax/xquery/tree.ts';
import { keyOf, type Names } from './names.ts';

/** These have a meaning in a picture string, as the ten digits do, so no two may be the same character. */
const PICTURE_PROPERTIES = [
  'decimal-separator',
  'grouping-separator',
  'exponent-separator',
  'percent',
  'per-mille',
  'digit',
  'pattern-separator',
] as const;

export function decimalFormatsOf(declarations: DeclarationSyntax[], names: Names): Map<string, DecimalFormat> {
  const formats = new Map<string, DecimalFormat>();
  for (const declaration of declarations) {
    if (declaration.type !== 'decimalFormat') continue;
    const { name, at } = declaration;
    const key = name ? keyOf(names.qualify(name)) : '';
    const described = name ? `the decimal format ${writtenName(name)}` : 'the default decimal format';
    if (formats.has(key)) fail('XQST0111', `${described} is declared twice`, at);
    formats.set(key, formatOf(declaration));
  }
  return formats;
}

function formatOf(declaration: DeclarationOf<'decimalFormat'>): DecimalFormat {
  const given: Record<string, string> = {};
  for (const { name, value, at } of declaration.properties) {
    if (name in given) fail('XQST0114', `the property ${name} is given twice`, at);
    if (name !== 'infinity' && name !== 'NaN' && !/^.$/su.test(value))
      fail('XQST0097', `expected one character for ${name}, found ${quoted(value)}`, at);
    if (name === 'zero-digit' && !isZeroDigit(value))
      fail('XQST0097', `expected a digit whose value is zero, found ${quoted(value)}`, at);
    given[name] = value;
  }
  const format = { ...DEFAULT_DECIMAL_FORMAT, ...given };
  checkDistinct(format, declaration.at);
  return format;
}

/** Unicode keeps each script's digits together, from zero to nine. Some such sets follow one another with no gap. */
function isZeroDigit(character: string): boolean {
  let digitsSoFar = 0;
  for (let code = character.codePointAt(0) ?? 0; /\p{Nd}/u.test(String.fromCodePoint(code)); code--) digitsSoFar++;
  return digitsSoFar % 10 === 1;
}

function checkDistinct(format: DecimalFormat, at: Span): void {
  const zero = format['zero-digit'].codePointAt(0) ?? 0;
  const roles = new Map<string, string>();
  for (let digit = 0; digit < 10; digit++) roles.set(String.fromCodePoint(zero + digit), `the digit ${digit}`);
  for (const property of PICTURE_PROPERTIES) {
    const character = format[property];
    const role = roles.get(character);
    if (role) fail('XQST0098', `'${character}' cannot be both ${role} and the ${property}`, at);
    roles.set(character, `the ${property}`);
  }
}
