// The field type for a simple type of a schema, and the description for a piece of its documentation.

import { expandedName, localPart, namespacePart } from '../../../nodes/expanded-names.ts';
import { type SimpleType, XSD_NAMESPACE } from '../../../schema/components.ts';
import type { Schema } from '../../../schema/schema.ts';
import type { ScalarType } from '../../format/model.ts';
import type { Observed } from '../survey/survey.ts';
import { fitsInt } from '../survey/value-forms.ts';
import { guessedType } from './observed-outline.ts';
import type { Enumeration, ValueType } from './outline.ts';

/** A longer list, such as all units of measure, would bury the rest of the API's documentation. */
const MAX_ENUM_VALUES = 500;
const MAX_INT = 2 ** 31 - 1;
const MAX_INT_DIGITS = 9;

const SCALARS: Record<string, ScalarType> = {
  boolean: 'Boolean',
  decimal: 'Decimal',
  float: 'Float',
  double: 'Float',
  date: 'Date',
  dateTime: 'DateTime',
};

/** `holder` is the name of the element or attribute that has the value. */
export function declaredValue(schema: Schema, key: string | undefined, holder: string, observed?: Observed): ValueType {
  const enumeration = key === undefined ? undefined : enumerationOf(schema, key, holder);
  if (enumeration) return enumeration;
  // A DTD cannot say that text is a number or a date.
  if (schema.isDtd && observed) return guessedType(observed);
  if (key === undefined) return 'String';
  const { traits, facets, item, members } = schema.datatype(key);
  const scalar = (!item && !members && SCALARS[traits.primitive ?? '']) || 'String';
  if (scalar !== 'Decimal' || facets.fractionDigits !== 0) return scalar;
  const bounds = [facets.minInclusive, facets.minExclusive, facets.maxInclusive, facets.maxExclusive];
  const isDeclaredWide =
    (facets.totalDigits ?? 0) > MAX_INT_DIGITS ||
    bounds.some((bound = '0') => Math.abs(Number(bound) + 0.5) > MAX_INT + 1);
  // `xs:integer` has no bounds, but nearly always holds small numbers, for which `Int` is far handier.
  return isDeclaredWide || !fitsInt(observed?.forms ?? []) ? 'Decimal' : 'Int';
}

/** A DTD lets a number be empty, and GraphQL's Float has no INF or NaN. Neither should make the whole object null. */
export function mayReadAsNull(type: ValueType, observed: Observed | undefined): boolean {
  const forms = observed?.forms ?? [];
  return (type !== 'String' && forms.includes('empty')) || (type === 'Float' && forms.includes('other'));
}

function enumerationOf(schema: Schema, key: string, holder: string): Enumeration | undefined {
  const { facets, traits, item, members } = schema.datatype(key);
  const isText = !item && !members && (traits.primitive === 'string' || traits.primitive === 'anyURI');
  if (!facets.enumeration || !isText) return undefined;
  const texts = [...new Set(facets.enumeration.map(({ text }) => text.trim()))];
  if (texts.length > MAX_ENUM_VALUES || texts.includes('')) return undefined;
  let owner = key;
  let definition = schema.definition(owner) as SimpleType;
  while (!definition.facets?.enumeration) {
    owner = definition.base;
    definition = schema.definition(owner) as SimpleType;
  }
  const name = typeNameOf(definition.name);
  const documentation = described(definition.documentation);
  return { key: name ? owner : `${localPart(holder)} ${texts.join(' ')}`, name: name ?? holder, documentation, texts };
}

/** The name of a schema's type, less the suffix that says that it is one. Undefined for an anonymous or built-in type. */
export function typeNameOf(name: string | undefined): string | undefined {
  if (name === undefined || namespacePart(name) === XSD_NAMESPACE) return undefined;
  return expandedName(namespacePart(name), localPart(name).replace(/(?<=.)(?:Type|Enum|[-_.](?:type|t))$/, ''));
}

/**
 * UBL and other schemas built on UN/CEFACT's core components document each one with a record, whose text is its kind,
 * its dictionary name, its definition, and then its cardinality and the words of the dictionary name again.
 */
const CORE_COMPONENT = /^(?:ABIE (.*\.) ([^.]*)|(?:BBIE|ASBIE) (.*?) (?:[01]\.\.[1n]|1) ([A-Z].*))$/s;
/** The record of one of their data types starts with its number, and its definition is one sentence. */
const CORE_DATA_TYPE = /^U[A-Z]+\d{6}\S* .*? ((?:The|An?) [a-z].*?\.)(?: |$)/s;
const MAX_RECORD_LENGTH = 4000;

export function described(documentation: string | undefined): string | undefined {
  if (!documentation || documentation.length > MAX_RECORD_LENGTH) return documentation;
  const record = CORE_COMPONENT.exec(documentation);
  if (!record) return CORE_DATA_TYPE.exec(documentation)?.[1] ?? documentation;
  const words = (record[1] ?? record[3]).split(' ');
  const terms = new Set(['Details', ...(record[2] ?? record[4]).split(' ')]);
  const isOfName = (word: string, index: number): boolean =>
    terms.has(word.replace(/[._]$/, '')) && /^[A-Z]/.test(words[index + 1] ?? '');
  return words.slice(words.findIndex((word, index) => !isOfName(word, index))).join(' ');
}
