// The functions that compare strings, or look for one in another, by a collation:
// https://www.w3.org/TR/xpath-functions-31/#string-compare and #substring.functions

import { reserveText, spend } from '../../../budget/task-budget.ts';
import { Binary } from '../../items/atomic.ts';
import type { MatchPlace, TextRange } from '../../items/collations/collation.ts';
import { trimSpace } from '../../items/numeric/numbers.ts';
import { collationOf } from '../call-collation.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { wordsOf } from '../strings.ts';

function defineSearch(
  name: string,
  resultType: string,
  place: MatchPlace,
  answer: (found: TextRange | undefined, text: string) => string | boolean,
): FunctionDefinition {
  return defineWithContext(
    `fn:${name}($arg1 as xs:string?, $arg2 as xs:string?, $collation as xs:string) as ${resultType}`,
    (context, text = '', part = '', collation?: string) => {
      spend(text.length >>> 6);
      return answer(collationOf(context, collation).find(text, part, place), text);
    },
    { minArity: 2 },
  );
}

const isFound = (found: TextRange | undefined): boolean => found !== undefined;

function compare(context: CallContext, a?: string, b?: string, uri?: string): bigint | undefined {
  const collation = collationOf(context, uri);
  return a === undefined || b === undefined ? undefined : BigInt(Math.sign(collation.compare(a, b)));
}

function containsToken(context: CallContext, texts: readonly string[], token: string, uri?: string): boolean {
  const collation = collationOf(context, uri);
  const wanted = trimSpace(token);
  if (wanted === '') return false;
  for (const text of texts) for (const word of wordsOf(text)) if (collation.compare(word, wanted) === 0) return true;
  return false;
}

export const STRING_COMPARISON_FUNCTIONS: FunctionDefinition[] = [
  defineWithContext(
    'fn:compare($comparand1 as xs:string?, $comparand2 as xs:string?, $collation as xs:string) as xs:integer?',
    compare,
    { minArity: 2 },
  ),
  define(
    'fn:codepoint-equal($comparand1 as xs:string?, $comparand2 as xs:string?) as xs:boolean?',
    (a?: string, b?: string) => (a === undefined || b === undefined ? undefined : a === b),
  ),
  defineWithContext(
    'fn:collation-key($key as xs:string, $collation as xs:string) as xs:base64Binary',
    (context, text: string, collation?: string) => {
      reserveText(text.length);
      return new Binary('base64Binary', collationOf(context, collation).sortKey(text));
    },
    { minArity: 1 },
  ),
  defineWithContext(
    'fn:contains-token($input as xs:string*, $token as xs:string, $collation as xs:string) as xs:boolean',
    containsToken,
    { minArity: 2 },
  ),
  defineSearch('contains', 'xs:boolean', 'anywhere', isFound),
  defineSearch('starts-with', 'xs:boolean', 'start', isFound),
  defineSearch('ends-with', 'xs:boolean', 'end', isFound),
  defineSearch('substring-before', 'xs:string', 'anywhere', (found, text) => (found ? text.slice(0, found[0]) : '')),
  defineSearch('substring-after', 'xs:string', 'anywhere', (found, text) => (found ? text.slice(found[1]) : '')),
];
