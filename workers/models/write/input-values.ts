// Turns the values in an input into the text that stands for them in a document.

import { Decimal } from '../../query/items/numeric/decimal.ts';
import { codePointLabel, isControlOf11, isXmlCharacter } from '../../xml/characters.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import type { CompiledField } from '../compiled-model.ts';
import { isText } from '../format/model.ts';
import { readMoment, writeMoment } from '../format/moments.ts';
import { unwritable } from '../format/writes.ts';
import { ILL_TYPED, keyOfValue, valueOfItem } from '../read/values.ts';

/** The forms that XML Schema allows. The API also takes looser ones, such as a time without seconds. */
const SCHEMA_FORMS = {
  Date: /^-?\d{4}-\d\d-\d\d(?:Z|[+-]\d\d:\d\d)?$/,
  DateTime: /^-?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?$/,
};
const UNUSUAL_CHARACTERS = /[\p{Cc}\p{Surrogate}\ufffe\uffff]/gu;

export function textOfInput({ declared: { type }, owner }: CompiledField, value: unknown): string {
  const values = owner.model.model.enums.get(type)?.values;
  if (values) return values.find(({ name }) => name === value)?.text as string;
  // An xs:decimal cannot have the exponent with which JavaScript writes large and small numbers.
  if (typeof value === 'number') return Decimal.shortest(value).toString();
  const text = `${value}`;
  if ((type !== 'Date' && type !== 'DateTime') || SCHEMA_FORMS[type].test(text)) return text;
  return writeMoment(readMoment(text, type) as string);
}

/** Equal for texts that the field reads as the same value, such as `1` and `true`. */
export function meaningOf(field: CompiledField, text: string): unknown {
  const value = isText(field.declared) ? text : valueOfItem(text, field);
  return value === undefined || value === ILL_TYPED ? Symbol() : keyOfValue(value);
}

export function checkCharacters(text: string, version: XmlVersion, field: string): string {
  for (const [character] of text.matchAll(UNUSUAL_CHARACTERS)) {
    const code = character.charCodeAt(0);
    if (!isXmlCharacter(code) && !(version === '1.1' && isControlOf11(code)))
      throw unwritable(field, `XML cannot hold the character ${codePointLabel(code)}`);
  }
  return text;
}
