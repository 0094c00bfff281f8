// https://www.w3.org/TR/xpath-functions-31/#func-format-integer

import { quoted } from '../../../datatypes/value.ts';
import { fail } from '../../errors.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import { rememberingPictures } from './digits.ts';
import { ENGLISH, languageFor } from './languages.ts';
import { type Numbering, PLAIN_DIGITS, parseNumbering, writeNumber } from './numbering.ts';

const MODIFIER = /^(?:[co](?:\(.+\))?)?[at]?$/;

const analysePicture = rememberingPictures((picture): { numbering: Numbering; isOrdinal: boolean } => {
  const semicolon = picture.lastIndexOf(';');
  const token = semicolon < 0 ? picture : picture.slice(0, semicolon);
  const modifier = semicolon < 0 ? '' : picture.slice(semicolon + 1);
  if (token === '') fail('FODF1310', `expected a format token such as 1, a, i or w, but found ${quoted(picture)}`);
  if (!MODIFIER.test(modifier))
    fail('FODF1310', `expected a modifier such as o, c, a or t after the semicolon, but found ${quoted(modifier)}`);
  return { numbering: parseNumbering(token, 'FODF1310') ?? PLAIN_DIGITS, isOrdinal: modifier[0] === 'o' };
});

function formatInteger(value: bigint | undefined, picture: string, language?: string): string {
  if (value === undefined) return '';
  const { numbering, isOrdinal } = analysePicture(picture);
  const ordinalIn = isOrdinal ? (languageFor(language) ?? ENGLISH) : undefined;
  return (value < 0n ? '-' : '') + writeNumber(value < 0n ? -value : value, numbering, ordinalIn);
}

export const FORMAT_INTEGER: FunctionDefinition = define(
  'fn:format-integer($value as xs:integer?, $picture as xs:string, $language as xs:string?) as xs:string',
  formatInteger,
  { minArity: 2 },
);
