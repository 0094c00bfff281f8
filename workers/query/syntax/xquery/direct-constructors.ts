// Parses the constructors that look like XML: https://www.w3.org/TR/xquery-31/#id-element-constructor
// White space and `(:` mean nothing special in them, so they are read character by character and not as tokens.

import { NC_NAME_PATTERN as NAME } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import { expandReferences, withLineFeeds } from './literal-text.ts';
import type { Parser } from './parser.ts';
import { writtenName } from './suggestions.ts';
import { endOfMatch } from './tokens.ts';
import type { AttributeSyntax, Syntax, TextSyntax } from './tree.ts';
import type { NameSyntax } from './type-tree.ts';

const UNPREFIXED_NAME = new RegExp(NAME, 'uy');
const QUALIFIED_NAME = new RegExp(`${NAME}(?::${NAME})?`, 'uy');
const SPACE = /[ \t\r\n]*/y;
const ELEMENT_TEXT = /[^<{}]*/y;
const ATTRIBUTE_TEXT: Record<string, RegExp> = { '"': /[^<{}"]*/y, "'": /[^<{}']*/y };

const sees = (parser: Parser, characters: string): boolean =>
  parser.module.text.startsWith(characters, parser.position);

function take(parser: Parser, characters: string): boolean {
  if (!sees(parser, characters)) return false;
  parser.moveTo(parser.position + characters.length);
  return true;
}

/** Says whether it took anything. */
function takeMatch(parser: Parser, pattern: RegExp): boolean {
  const from = parser.position;
  parser.moveTo(endOfMatch(pattern, parser.module.text, from));
  return parser.position > from;
}

/** Gives the text before `closing`, and takes both. */
function takeUntil(parser: Parser, closing: string, opening: number): string {
  const from = parser.position;
  const to = parser.module.text.indexOf(closing, from);
  if (to < 0) fail('XPST0003', `expected '${closing}' to close this`, parser.span(opening));
  parser.moveTo(to + closing.length);
  return withLineFeeds(parser.module.text.slice(from, to));
}

function refuse(parser: Parser, expected: string): never {
  const from = parser.position;
  const [character = ''] = parser.module.text.slice(from, from + 2);
  const found = character === '' ? 'the end of the query' : character.trim() === '' ? 'white space' : `'${character}'`;
  return fail('XPST0003', `expected ${expected}, found ${found}`, parser.span(from, from + character.length));
}

function parseName(parser: Parser, expected: string, pattern = QUALIFIED_NAME): NameSyntax {
  const from = parser.position;
  if (!takeMatch(parser, pattern)) refuse(parser, expected);
  return parser.nameIn({ text: parser.module.text.slice(from, parser.position), from, to: parser.position });
}

export function parseDirectConstructor(parser: Parser): Syntax {
  parser.requireXQuery('a constructor');
  parser.moveTo(parser.next.from);
  return parseMarkup(parser, false);
}

function parseMarkup(parser: Parser, isNested: boolean): Syntax {
  const from = parser.position;
  if (take(parser, '<!--')) return parseComment(parser, from);
  if (take(parser, '<?')) return parseInstruction(parser, from);
  take(parser, '<');
  parser.enterLevel();
  const name = parseName(parser, isNested ? "a name after '<' (write &lt; for the sign)" : "a name after '<'");
  const attributes = parseAttributes(parser);
  const content = take(parser, '/>') ? [] : parseContent(parser, name);
  parser.leaveLevel();
  return { type: 'directElement', name, attributes, content, isNested, at: parser.span(from) };
}

function parseComment(parser: Parser, from: number): Syntax {
  const value = takeUntil(parser, '-->', from);
  const at = parser.span(from);
  if (`${value}-`.includes('--')) fail('XPST0003', "a comment cannot hold '--', or end with '-'", at);
  return { type: 'constructor', kind: 'comment', name: undefined, content: { type: 'string', value, at }, at };
}

function parseInstruction(parser: Parser, from: number): Syntax {
  const target = parseName(parser, "the instruction's target", UNPREFIXED_NAME);
  if (target.localName.toLowerCase() === 'xml')
    fail('XPST0003', 'expected a target other than xml: a query cannot hold an XML declaration', target.at);
  if (!takeMatch(parser, SPACE) && !sees(parser, '?>')) refuse(parser, "a space or '?>'");
  const value = takeUntil(parser, '?>', from);
  const at = parser.span(from);
  const name: Syntax = { type: 'string', value: target.localName, at: target.at };
  return { type: 'constructor', kind: 'instruction', name, content: { type: 'string', value, at }, at };
}

/** Stops at the `>` or `/>` that ends the tag. */
function parseAttributes(parser: Parser): AttributeSyntax[] {
  const attributes: AttributeSyntax[] = [];
  for (;;) {
    const hasSpace = takeMatch(parser, SPACE);
    if (sees(parser, '>') || sees(parser, '/>')) return attributes;
    if (!hasSpace) refuse(parser, "a space, '>' or '/>'");
    const name = parseName(parser, "an attribute, '>' or '/>'");
    takeMatch(parser, SPACE);
    if (!take(parser, '=')) refuse(parser, `'=' after the attribute ${writtenName(name)}`);
    takeMatch(parser, SPACE);
    attributes.push({ name, parts: parseAttributeValue(parser), at: parser.span(name.at.from) });
  }
}

const withPlainSpaces = (written: string): string => written.replace(/\r\n|[\t\r\n]/g, ' ');

function parseAttributeValue(parser: Parser): AttributeSyntax['parts'] {
  const quote = parser.module.text[parser.position];
  if (!take(parser, '"') && !take(parser, "'")) refuse(parser, 'a value in quotes, such as "text" or "{$value}"');
  const parts: AttributeSyntax['parts'] = [];
  for (;;) {
    const text = parseText(parser, quote);
    if (text.value !== '') parts.push(text);
    if (take(parser, quote)) return parts;
    if (!sees(parser, '{')) refuse(parser, `the closing ${quote} of the attribute (write &lt; for '<')`);
    parts.push(parser.enclosed());
  }
}

/** From the `>` of the start tag to the end of the end tag. */
function parseContent(parser: Parser, name: NameSyntax): (TextSyntax | Syntax)[] {
  const content: (TextSyntax | Syntax)[] = [];
  take(parser, '>');
  for (;;) {
    const text = parseText(parser, undefined);
    if (text.value !== '') content.push(text);
    if (take(parser, '</')) break;
    if (sees(parser, '{')) content.push(parser.enclosed());
    else if (sees(parser, '<')) content.push(parseMarkup(parser, true));
    else fail('XPST0003', `expected </${writtenName(name)}> to close this, found the end of the query`, name.at);
  }
  const closed = parseName(parser, `the end tag's name, ${writtenName(name)}`);
  takeMatch(parser, SPACE);
  if (!take(parser, '>')) refuse(parser, "'>'");
  if (closed.prefix !== name.prefix || closed.localName !== name.localName)
    fail('XQST0118', `expected </${writtenName(name)}>, found </${writtenName(closed)}>`, closed.at);
  return content;
}

/** Up to the next tag or enclosed expression. In an attribute, `quote` is the one around its value. */
function parseText(parser: Parser, quote: string | undefined): TextSyntax {
  const from = parser.position;
  let value = '';
  for (;;) {
    const start = parser.position;
    if (takeMatch(parser, quote ? ATTRIBUTE_TEXT[quote] : ELEMENT_TEXT))
      value += expandReferences(parser.span(start), quote ? withPlainSpaces : withLineFeeds);
    const end = parser.position;
    if (take(parser, '{{') || take(parser, '}}') || (quote && take(parser, quote + quote)))
      value += parser.module.text[end];
    else if (!quote && take(parser, '<![CDATA[')) value += takeUntil(parser, ']]>', end);
    else if (sees(parser, '}')) refuse(parser, "'}}', which stands for one closing brace");
    else break;
  }
  const isBoundarySpace = !quote && endOfMatch(SPACE, parser.module.text, from) === parser.position;
  return { type: 'characters', value, isBoundarySpace, at: parser.span(from) };
}
