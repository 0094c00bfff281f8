// https://www.w3.org/TR/xpath-functions-31/#string-functions

import { reserveText, spend } from '../../../budget/task-budget.ts';
import { isXmlCharacter } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import type { Atomic } from '../../items/atomic.ts';
import { stringOf } from '../../items/canonical.ts';
import { normalizeUnicode } from '../../items/collations/normalization.ts';
import { reserveItems } from '../../items/sequence.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import {
  changeCase,
  excerpt,
  joinText,
  lengthOf,
  normaliseSpace,
  substring,
  TextBuilder,
  translate,
} from '../strings.ts';

const NORMAL_FORMS = ['NFC', 'NFD', 'NFKC', 'NFKD'] as const;

function concat(...values: (Atomic | undefined)[]): string {
  let text = '';
  for (const value of values) {
    if (value === undefined) continue;
    const part = stringOf(value);
    // JavaScript copies the parts only when the text is read, but nothing would ask for the memory then.
    reserveText(text.length + part.length);
    text += part;
  }
  return text;
}

function codepointsToString(codes: readonly bigint[]): string {
  const text = new TextBuilder();
  for (const code of codes) {
    spend(1);
    if (!isXmlCharacter(Number(code)))
      fail('FOCH0001', `expected the code point of a character that XML allows, found ${excerpt(String(code))}`);
    text.add(String.fromCodePoint(Number(code)));
  }
  return text.finish();
}

function stringToCodepoints(text = ''): bigint[] {
  reserveItems(text.length);
  const codes: bigint[] = [];
  for (let index = 0; index < text.length; index++) {
    const code = text.codePointAt(index) ?? 0;
    if (code > 0xffff) index++;
    codes.push(BigInt(code));
  }
  return codes;
}

function normaliseUnicode(text?: string, written = 'NFC'): string {
  if (text === undefined) return '';
  const form = normaliseSpace(written).toUpperCase();
  if (form === '') return text;
  const known =
    NORMAL_FORMS.find((name) => name === form) ??
    fail('FOCH0003', `expected the form NFC, NFD, NFKC or NFKD, found '${excerpt(written)}'`);
  return normalizeUnicode(text, known);
}

export const STRING_FUNCTIONS: FunctionDefinition[] = [
  define('fn:codepoints-to-string($arg as xs:integer*) as xs:string', codepointsToString),
  define('fn:string-to-codepoints($arg as xs:string?) as xs:integer*', stringToCodepoints),
  define('fn:concat($arg1 as xs:anyAtomicType?, $arg2 as xs:anyAtomicType?) as xs:string', concat, {
    isVariadic: true,
  }),
  define(
    'fn:string-join($arg1 as xs:anyAtomicType*, $arg2 as xs:string) as xs:string',
    (values: readonly Atomic[], separator = '') => joinText(values.map(stringOf), separator),
    { minArity: 1 },
  ),
  define(
    'fn:substring($sourceString as xs:string?, $start as xs:double, $length as xs:double) as xs:string',
    (text = '', start: number, length?: number) => substring(text, start, length),
    { minArity: 2 },
  ),
  define('fn:string-length($arg as xs:string?) as xs:integer', (text = '') => BigInt(lengthOf(text)), {
    defaultsTo: 'string',
  }),
  define('fn:normalize-space($arg as xs:string?) as xs:string', (text = '') => normaliseSpace(text), {
    defaultsTo: 'string',
  }),
  define('fn:normalize-unicode($arg as xs:string?, $normalizationForm as xs:string) as xs:string', normaliseUnicode, {
    minArity: 1,
  }),
  define('fn:upper-case($arg as xs:string?) as xs:string', (text = '') => changeCase(text, 'toUpperCase')),
  define('fn:lower-case($arg as xs:string?) as xs:string', (text = '') => changeCase(text, 'toLowerCase')),
  define(
    'fn:translate($arg as xs:string?, $mapString as xs:string, $transString as xs:string) as xs:string',
    (text = '', from: string, to: string) => translate(text, from, to),
  ),
];
