// Parses operators, by climbing their precedence: https://www.w3.org/TR/xquery-31/#id-precedence-order

import { isSpace } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import type { Parser } from './parser.ts';
import { parsePath } from './paths.ts';
import { parseArguments, parseVariable } from './primaries.ts';
import { tokenAt } from './tokens.ts';
import type { SuffixSyntax, Syntax } from './tree.ts';
import type { NameSyntax } from './type-tree.ts';
import { parseSequenceType } from './types.ts';

/** From the loosest binding to the tightest. */
const BINARY_OPERATORS = [
  { operators: ['or'], chains: true },
  { operators: ['and'], chains: true },
  { operators: ['=', '!=', '<', '<=', '>', '>=', 'eq', 'ne', 'lt', 'le', 'gt', 'ge', 'is', '<<', '>>'], chains: false },
  { operators: ['||'], chains: true },
  { operators: ['to'], chains: false },
  { operators: ['+', '-'], chains: true },
  { operators: ['*', 'div', 'idiv', 'mod'], chains: true },
  { operators: ['union', '|'], chains: true },
  { operators: ['intersect', 'except'], chains: true },
];
const PRECEDENCE = new Map(
  BINARY_OPERATORS.flatMap(({ operators }, precedence) => operators.map((operator) => [operator, precedence] as const)),
);

const nextPrecedence = (parser: Parser): number => PRECEDENCE.get(parser.next.text) ?? -1;

export function parseOperators(parser: Parser, loosest = 0): Syntax {
  const { from } = parser.next;
  let left = parseTypeOperators(parser);
  for (let precedence = nextPrecedence(parser); precedence >= loosest; precedence = nextPrecedence(parser)) {
    const operators: string[] = [];
    const operands = [left];
    do {
      if (operators.length > 0 && !BINARY_OPERATORS[precedence].chains)
        parser.fail(
          `the end of the '${operators[0]}' expression`,
          'these operators cannot be chained without brackets',
        );
      operators.push(parser.advance().text);
      operands.push(parseOperators(parser, precedence + 1));
    } while (nextPrecedence(parser) === precedence);
    left = { type: 'operators', operators, operands, at: parser.span(from) };
  }
  return left;
}

/** Any number of arrows, and then at most one of each operator on types, in this order. */
function parseTypeOperators(parser: Parser): Syntax {
  const { from } = parser.next;
  const base = parseSigned(parser);
  const suffixes: SuffixSyntax[] = [];
  while (parser.take('=>'))
    suffixes.push({ type: 'arrow', callee: parseCallee(parser), args: parseArguments(parser), to: parser.position });
  for (const type of ['cast', 'castable'] as const) {
    if (!parser.take(type)) continue;
    parser.expect('as');
    const target = parser.name('an atomic type, such as xs:integer');
    suffixes.push({ type, target, allowsEmpty: parser.take('?'), to: parser.position });
  }
  for (const type of ['treat', 'instance'] as const) {
    if (!parser.take(type)) continue;
    parser.expect(type === 'treat' ? 'as' : 'of');
    suffixes.push({ type, sequenceType: parseSequenceType(parser), to: parser.position });
  }
  return suffixes.length === 0 ? base : { type: 'suffixed', base, suffixes, at: parser.span(from) };
}

function parseCallee(parser: Parser): NameSyntax | Syntax {
  if (parser.sees('$')) return parseVariable(parser);
  if (parser.sees('(')) return parser.bracketed('(', ')', true);
  return parser.name("a function's name, a variable or an expression in brackets");
}

function parseSigned(parser: Parser): Syntax {
  if (!parser.sees('-') && !parser.sees('+')) return parseValue(parser);
  const { from } = parser.next;
  let isNegative = false;
  while (parser.sees('-') || parser.sees('+')) if (parser.advance().text === '-') isNegative = !isNegative;
  return { type: 'signed', isNegative, operand: parseValue(parser), at: parser.span(from) };
}

function parseValue(parser: Parser): Syntax {
  if (parser.sees('(#')) return parseExtension(parser);
  if (parser.sees('validate') && ['{', 'lax', 'strict', 'type'].includes(parser.second.text))
    return parseValidate(parser);
  const { from } = parser.next;
  const first = parsePath(parser);
  if (!parser.sees('!')) return first;
  const operands = [first];
  while (parser.take('!')) operands.push(parsePath(parser));
  return { type: 'operators', operators: operands.slice(1).map(() => '!'), operands, at: parser.span(from) };
}

function parseValidate(parser: Parser): Syntax {
  parser.requireXQuery('a validate expression');
  const { from } = parser.advance();
  if (parser.take('type')) parser.name("a type's name");
  else if (!parser.sees('{')) parser.advance();
  parser.bracketed('{', '}', false);
  return { type: 'validate', at: parser.span(from) };
}

function parseExtension(parser: Parser): Syntax {
  parser.requireXQuery('a pragma');
  const { from } = parser.next;
  const pragmas: NameSyntax[] = [];
  while (parser.sees('(#')) pragmas.push(parsePragma(parser));
  if (parser.take('{', '}')) return { type: 'extension', pragmas, body: undefined, at: parser.span(from) };
  return { type: 'extension', pragmas, body: parser.enclosed(), at: parser.span(from) };
}

/** `(# name anything #)`, in which nothing is a comment. */
function parsePragma(parser: Parser): NameSyntax {
  const { text } = parser.module;
  const opening = parser.advance();
  const end = text.indexOf('#)', opening.to);
  if (end < 0) fail('XPST0003', "expected '#)' to close this pragma", parser.span(opening.from));
  let from = opening.to;
  while (isSpace(text.charCodeAt(from))) from++;
  const name = tokenAt(parser.module, from);
  const isWellFormed = name.from === from && (name.to === end || (name.to < end && isSpace(text.charCodeAt(name.to))));
  if (name.type !== 'name' || !isWellFormed)
    fail('XPST0003', "expected the pragma's name, and then a space or '#)'", parser.span(opening.from, end + 2));
  parser.moveTo(end + 2);
  return parser.nameIn(name);
}
