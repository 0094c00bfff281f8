// What to tell someone who writes a language that Xylem does not have. None of it is valid XQuery 3.1, so it is looked
// for only once parsing has failed, in the two words at which it did.

import type { ModuleText } from '../../errors.ts';
import type { Token } from './tokens.ts';

export const INSTEAD_OF_UPDATES = 'change documents with the editDocument, putDocument and deleteDocument mutations';
export const INSTEAD_OF_FULL_TEXT = 'search with xylem:search(), or test a string with contains() or matches()';
export const NO_UPDATES = `XQuery Update is not supported: ${INSTEAD_OF_UPDATES}`;
export const NO_XSLT =
  'XSLT is not supported: write the transformation in XQuery, with typeswitch in place of templates';

const NO_FULL_TEXT = `XQuery Full Text is not supported: ${INSTEAD_OF_FULL_TEXT}`;

/** Each pattern is tried on the last token that was taken, a space, and the text from where parsing failed. */
const ADVICE: [RegExp, string][] = [
  [/^(?:(?:insert|delete|replace|rename) nodes?\b|replace value\b|copy \$|invoke updating\b)/, NO_UPDATES],
  [/^(?:update (?:insert|delete|replace|rename|value)\b|declare (?:updating|revalidation)\b)/, NO_UPDATES],
  [/^\S* (?:transform\s+with\b|update\s*[{(]|update\s+(?:insert|delete|replace|rename)\b)/, NO_UPDATES],
  [/^(?:\S* (?:contains\s+text\b|ftcontains\b|score\s*\$)|declare ft-option\b)/, NO_FULL_TEXT],
  [/^= =/, "write '=' or 'eq' to compare"],
  [/^\S* (?:FOR|LET|WHERE|ORDER|GROUP|RETURN|IN|AND|OR|THEN|ELSE)\b/, 'keywords are written in lower case'],
  [/^(?:FOR|LET|SOME|EVERY) \$/, 'keywords are written in lower case'],
  [/^return [$<"'\d]/, "'return' needs a 'for' or 'let' clause before it; a query's result is its last expression"],
];

export function adviceOnSyntax({ text }: ModuleText, previous: Token | undefined, next: Token): string | undefined {
  const before = previous === undefined || previous.type === 'string' ? '' : previous.text.slice(-40);
  const around = `${before} ${text.slice(next.from, next.from + 40)}`;
  return ADVICE.find(([pattern]) => pattern.test(around))?.[1];
}

/**
 * Where the outermost tag starts, if the text is an XSLT stylesheet. Some stylesheets are valid queries, which would
 * construct a garbled copy of themselves, so this one is looked for before parsing.
 */
export function startOfStylesheet(text: string): number | undefined {
  const preamble = /\s*(?:<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[[^\]]*\]\s*)?>)/sy;
  let position = 0;
  while (preamble.test(text)) position = preamble.lastIndex;
  const tag = /(\s*)<(?:[\w.-]+:)?(?:stylesheet|transform|package)\s([^<>]*)/y;
  tag.lastIndex = position;
  const match = tag.exec(text);
  return match?.[2].includes('http://www.w3.org/1999/XSL/Transform') ? position + match[1].length : undefined;
}
