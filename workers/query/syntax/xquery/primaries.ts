// Parses primary expressions, and the predicates, arguments and lookups that may follow them:
// https://www.w3.org/TR/xquery-31/#id-primary-expressions

import { fail } from '../../errors.ts';
import { parseComputedConstructor, parseStringConstructor, seesComputedConstructor } from './constructors.ts';
import { parseDirectConstructor } from './direct-constructors.ts';
import type { Parser } from './parser.ts';
import type { ArgumentSyntax, SuffixSyntax, Syntax } from './tree.ts';
import type { NameSyntax } from './type-tree.ts';
import { parseAnnotations, parseFunctionHead, parseVariableName, seesKindTest } from './types.ts';

const STARTING_SYMBOLS = new Set(['$', '(', '.', '<', '[', '?', '%', '``[']);
const WORDS_BEFORE_BRACES = new Set(['map', 'array', 'ordered', 'unordered']);

/** https://www.w3.org/TR/xquery-31/#id-reserved-fn-names */
const RESERVED_FUNCTION_NAMES = new Set([
  'array',
  'attribute',
  'comment',
  'document-node',
  'element',
  'empty-sequence',
  'function',
  'if',
  'item',
  'map',
  'namespace-node',
  'node',
  'processing-instruction',
  'schema-attribute',
  'schema-element',
  'switch',
  'text',
  'typeswitch',
]);

export function seesPrimary(parser: Parser): boolean {
  const { type, text } = parser.next;
  if (type === 'symbol') return STARTING_SYMBOLS.has(text);
  if (type !== 'name') return type !== 'wildcard' && type !== 'end';
  const following = parser.second.text;
  if (following === '(') return !seesKindTest(parser);
  return following === '#' || (following === '{' && WORDS_BEFORE_BRACES.has(text)) || seesComputedConstructor(parser);
}

export function parsePostfix(parser: Parser): Syntax {
  const { from } = parser.next;
  const base = parsePrimary(parser);
  const suffixes: SuffixSyntax[] = [];
  for (let suffix = parseSuffix(parser); suffix; suffix = parseSuffix(parser)) suffixes.push(suffix);
  return suffixes.length === 0 ? base : { type: 'suffixed', base, suffixes, at: parser.span(from) };
}

function parseSuffix(parser: Parser): SuffixSyntax | undefined {
  if (parser.sees('[')) return { type: 'predicate', predicate: parser.bracketed('[', ']', false), to: parser.position };
  if (parser.sees('(')) return { type: 'arguments', args: parseArguments(parser), to: parser.position };
  return parser.take('?') ? { type: 'lookup', keys: parseKeys(parser), to: parser.position } : undefined;
}

function parsePrimary(parser: Parser): Syntax {
  const { type, text, from } = parser.next;
  if (type === 'string') return { type, value: parser.string(), at: parser.span(from) };
  if (type === 'integer' || type === 'decimal' || type === 'double')
    return { type, value: parser.advance().text, at: parser.span(from) };
  switch (text) {
    case '$':
      return parseVariable(parser);
    case '(':
      return parser.bracketed('(', ')', true);
    case '.':
      return { type: 'contextItem', at: parser.span(from, parser.advance().to) };
    case '?':
      // A unary lookup is a suffix to a context item that is not written.
      return { type: 'contextItem', at: parser.span(from, from + 1) };
    case '[':
      return { type: 'squareArray', operands: parser.bracketedList('[', ']', parser.single), at: parser.span(from) };
    case '<':
      return parseDirectConstructor(parser);
    case '``[':
      return parseStringConstructor(parser);
    default:
      return parseNamedPrimary(parser);
  }
}

function parseNamedPrimary(parser: Parser): Syntax {
  const { text, from } = parser.next;
  if (text === '%' || parser.sees('function', '(')) return parseInlineFunction(parser);
  if (seesComputedConstructor(parser)) return parseComputedConstructor(parser);
  if (parser.second.text === '{') {
    if (text !== 'map' && text !== 'array') parser.requireXQuery(`'${text}'`);
    parser.advance();
    if (text === 'array') return { type: 'curlyArray', operands: [parser.enclosed()], at: parser.span(from) };
    // Results are always in order, so `ordered` and `unordered` are only brackets.
    if (text !== 'map') return parser.enclosed();
    return { type: 'map', operands: parser.bracketedList('{', '}', parseMapEntry).flat(), at: parser.span(from) };
  }
  const name = parseFunctionName(parser);
  if (!parser.take('#')) return { type: 'call', name, args: parseArguments(parser), at: parser.span(from) };
  if (parser.next.type !== 'integer') parser.fail("the function's number of arguments");
  return { type: 'functionReference', name, arity: Number(parser.advance().text), at: parser.span(from) };
}

export function parseFunctionName(parser: Parser): NameSyntax {
  const { text } = parser.next;
  const name = parser.name("a function's name");
  if (!RESERVED_FUNCTION_NAMES.has(text)) return name;
  let advice = '';
  if (text === 'if' || text.endsWith('switch'))
    advice = `; as an operand, the whole '${text}' expression needs brackets`;
  else if (text === 'map' || text === 'array') advice = `; write ${text} { … } to make one`;
  return fail('XPST0003', `expected a function's name, found the reserved word '${text}'${advice}`, name.at);
}

export function parseVariable(parser: Parser): Syntax {
  const name = parseVariableName(parser);
  return { type: 'variable', name, at: name.at };
}

export const parseArguments = (parser: Parser): ArgumentSyntax[] => parser.bracketedList('(', ')', parseArgument);

function parseArgument(parser: Parser): ArgumentSyntax {
  if (!parser.sees('?', ',') && !parser.sees('?', ')')) return parser.single();
  parser.advance();
  return undefined;
}

function parseKeys(parser: Parser): Syntax | undefined {
  if (parser.takeStar()) return undefined;
  if (parser.sees('(')) return parser.bracketed('(', ')', true);
  const { type, text, from } = parser.next;
  if (type === 'integer') return { type, value: parser.advance().text, at: parser.span(from) };
  if ((type !== 'name' && type !== 'wildcard') || text.startsWith('Q{'))
    parser.fail("a name, an integer, '*' or an expression in brackets after '?'");
  // A key has no prefix, so in `map { $m?a:b }` the colon is the map's.
  const [value] = text.split(':');
  parser.moveTo(from + value.length);
  return { type: 'string', value, at: parser.span(from) };
}

function parseMapEntry(parser: Parser): Syntax[] {
  const key = parser.single();
  parser.expect(':', "':' and a value (with a space before the colon, if the key ends in a name)");
  return [key, parser.single()];
}

function parseInlineFunction(parser: Parser): Syntax {
  const { from } = parser.next;
  if (parser.sees('%')) parser.requireXQuery('an annotation');
  const annotations = parseAnnotations(parser);
  parser.expect('function');
  const head = parseFunctionHead(parser);
  return { type: 'inlineFunction', annotations, head, body: parser.enclosed(), at: parser.span(from) };
}
