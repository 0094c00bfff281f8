// The terminal symbols of XQuery 3.1: https://www.w3.org/TR/xquery-31/#lexical-structure
// There are no reserved words, so a keyword is a name here, and the parser tells them apart. The insides of direct
// constructors, string constructors and pragmas are not made of tokens, which is why tokens are read one at a time.

import { codePointLabel, isSpace, NC_NAME_PATTERN as NAME } from '../../../xml/characters.ts';
import { fail, type ModuleText } from '../../errors.ts';

export interface Token {
  /** A wildcard is `*:a`, `a:*` or `Q{uri}*`. A lone `*` is a symbol. */
  type: 'name' | 'wildcard' | 'integer' | 'decimal' | 'double' | 'string' | 'symbol' | 'end';
  /** As written, so a string has its quotes and can never be taken for a keyword. */
  text: string;
  from: number;
  to: number;
}

const NAME_OR_WILDCARD = new RegExp(`Q\\{[^{}]*\\}(?:${NAME}|\\*)|\\*:${NAME}|${NAME}(?::(?:${NAME}|\\*))?`, 'uy');
const NUMBER = /(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?/y;
const SYMBOL = /``\[|\(#|\/\/|::|:=|\.\.|!=|<=|>=|<<|>>|=>|\|\||[/()[\]{}.@,|+\-*=<>$?!#%:;]/y;
const COMMENT_DELIMITER = /\(:|:\)/g;

/** Where `pattern`, which is sticky, ends if it is matched at `from`. That is `from` if it does not match. */
export function endOfMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : from;
}

/** The first token at or after `position`, past any white space and comments. */
export function tokenAt(module: ModuleText, position: number): Token {
  const { text } = module;
  const from = skipIgnorable(module, position);
  if (from >= text.length) return { type: 'end', text: '', from, to: from };
  if (text[from] === '"' || text[from] === "'") return stringAt(module, from);

  let to = endOfMatch(NAME_OR_WILDCARD, text, from);
  if (to > from) {
    const isWildcard = text[from] === '*' || text[to - 1] === '*';
    return { type: isWildcard ? 'wildcard' : 'name', text: text.slice(from, to), from, to };
  }
  to = endOfMatch(NUMBER, text, from);
  if (to > from) return numberAt(module, from, to);
  to = endOfMatch(SYMBOL, text, from);
  if (to > from) return { type: 'symbol', text: text.slice(from, to), from, to };
  return refuseCharacter(module, from);
}

function skipIgnorable(module: ModuleText, from: number): number {
  const { text } = module;
  let position = from;
  for (;;) {
    while (isSpace(text.charCodeAt(position))) position++;
    if (!text.startsWith('(:', position)) return position;
    position = endOfComment(module, position);
  }
}

/** Comments nest. */
function endOfComment(module: ModuleText, from: number): number {
  COMMENT_DELIMITER.lastIndex = from + 2;
  for (let depth = 1; depth > 0; ) {
    const delimiter = COMMENT_DELIMITER.exec(module.text);
    if (!delimiter) fail('XPST0003', "expected ':)' to close this comment", { module, from, to: from + 2 });
    depth += delimiter[0] === '(:' ? 1 : -1;
  }
  return COMMENT_DELIMITER.lastIndex;
}

function stringAt(module: ModuleText, from: number): Token {
  const { text } = module;
  const quote = text[from];
  let to = from;
  // A doubled quote stands for one, and reads just like two strings that touch.
  while (text[to] === quote) {
    to = text.indexOf(quote, to + 1) + 1;
    if (to === 0) fail('XPST0003', `expected a closing ${quote} for this string`, { module, from, to: from + 1 });
  }
  return { type: 'string', text: text.slice(from, to), from, to };
}

function numberAt(module: ModuleText, from: number, to: number): Token {
  const text = module.text.slice(from, to);
  const nameEnd = module.text[to] === '*' ? to : endOfMatch(NAME_OR_WILDCARD, module.text, to);
  if (nameEnd > to) {
    const found = quoted(module.text.slice(to, nameEnd));
    fail('XPST0003', `expected a space or an operator after the number, found ${found}`, { module, from, to: nameEnd });
  }
  return { type: /[eE]/.test(text) ? 'double' : text.includes('.') ? 'decimal' : 'integer', text, from, to };
}

function refuseCharacter(module: ModuleText, from: number): never {
  const code = module.text.codePointAt(from) ?? 0;
  const character = String.fromCodePoint(code);
  const found = /[\p{C}\p{Z}]/u.test(character) ? codePointLabel(code) : `'${character}'`;
  let advice = '';
  if (/[‘’“”`]/.test(character)) advice = '; put a string in straight quotes';
  else if (module.text.startsWith('&&', from)) advice = "; write 'and'";
  else if (/\p{Z}/u.test(character)) advice = '; use an ordinary space';
  const at = { module, from, to: from + character.length };
  return fail('XPST0003', `expected a name, a value or an operator, found ${found}${advice}`, at);
}

const LONGEST_QUOTATION = 60;

/** A piece of a query, cut short enough for a message. */
export const shortened = (text: string): string =>
  text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION).toWellFormed()}…` : text;

export const quoted = (text: string): string => `'${shortened(text)}'`;
