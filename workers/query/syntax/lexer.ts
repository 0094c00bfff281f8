// https://www.w3.org/TR/xpath-10/#exprlex. Whether a name is an operator depends on where it stands,
// so that is left to the parser.

import { THREAD_LIMITS } from '../../budget/thread-limits.ts';
import { XylemError } from '../../protocol/errors.ts';
import { NC_NAME_PATTERN as NAME } from '../../xml/characters.ts';
import { invalidXPath, type Written } from './syntax.ts';

export interface Token extends Written {
  type: 'number' | 'string' | 'variable' | 'name' | 'symbol' | 'end';
  text: string;
}

const SPACE = /[ \t\r\n]*/y;
const PATTERNS: [Token['type'], RegExp][] = [
  ['number', /[0-9]+(?:\.[0-9]*)?|\.[0-9]+/y],
  ['string', /"[^"]*"|'[^']*'/y],
  ['variable', new RegExp(`\\$${NAME}(?::${NAME})?`, 'uy')],
  ['name', new RegExp(`Q\\{[^{}]*\\}(?:${NAME}|\\*)|\\*(?::${NAME})?|${NAME}(?::(?:${NAME}|\\*))?`, 'uy')],
  ['symbol', /\/\/|::|\.\.|!=|<=|>=|[/()[\].@,|+\-=<>]/y],
];

export function tokenise(text: string): Token[] {
  const { maxXpathLength, maxXpathTokens } = THREAD_LIMITS;
  if (text.length > maxXpathLength) {
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `an XPath can have at most ${maxXpathLength} characters (--max-xpath-length)`,
    );
  }
  const tokens: Token[] = [];
  for (let at = 0; ; at = tokens[tokens.length - 1].to) {
    SPACE.lastIndex = at;
    SPACE.test(text);
    const from = SPACE.lastIndex;
    if (from === text.length) return [...tokens, { type: 'end', text: '', from, to: from }];
    if (tokens.push(tokenAt(text, from)) > maxXpathTokens) {
      throw new XylemError('LIMIT_EXCEEDED', `an XPath can have at most ${maxXpathTokens} tokens (--max-xpath-tokens)`);
    }
  }
}

function tokenAt(text: string, from: number): Token {
  for (const [type, pattern] of PATTERNS) {
    pattern.lastIndex = from;
    const match = pattern.exec(text);
    if (match) return { type, text: match[0], from, to: pattern.lastIndex };
  }
  const [character] = text.slice(from, from + 2);
  if (character === '"' || character === "'")
    throw invalidXPath(text, from, `expected a closing ${character} for this string`);
  const advice = /[‘’“”]/.test(character) ? '; use straight quotes' : '';
  throw invalidXPath(text, from, `expected a name, a value or an operator, found '${character}'${advice}`);
}
