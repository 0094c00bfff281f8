// Parses the expressions that start with a keyword: https://www.w3.org/TR/xquery-31/#prod-xquery31-ExprSingle

import { parseFlwor, parseQuantified, seesFlwor } from './flwor.ts';
import { parseOperators } from './operators.ts';
import type { Parser } from './parser.ts';
import { parseNameTest } from './paths.ts';
import type { Syntax, SyntaxOf, TypeCaseSyntax } from './tree.ts';
import { parseSequenceType, parseVariableName } from './types.ts';

/** A keyword is one only if the right token follows it. Otherwise it is the name of an element. */
export function parseSingle(parser: Parser): Syntax {
  if (parser.next.type !== 'name') return parseOperators(parser);
  if (seesFlwor(parser)) return parseFlwor(parser);
  if (parser.sees('some', '$') || parser.sees('every', '$')) return parseQuantified(parser);
  if (parser.sees('if', '(')) return parseIf(parser);
  if (parser.sees('switch', '(')) return parseSwitch(parser);
  if (parser.sees('typeswitch', '(')) return parseTypeswitch(parser);
  if (parser.sees('try', '{')) return parseTry(parser);
  return parseOperators(parser);
}

function parseIf(parser: Parser): Syntax {
  const branches: SyntaxOf<'if'>['branches'] = [];
  while (parser.sees('if', '(')) {
    const { from } = parser.advance();
    const condition = parser.bracketed('(', ')', false);
    parser.expect('then');
    branches.push({ from, condition, result: parser.single() });
    parser.expect('else', "'else', which every 'if' needs (write 'else ()' for nothing)");
  }
  return { type: 'if', branches, otherwise: parser.single(), at: parser.span(branches[0].from) };
}

function parseSwitch(parser: Parser): Syntax {
  parser.requireXQuery('a switch');
  const { from } = parser.advance();
  const subject = parser.bracketed('(', ')', false);
  const cases: SyntaxOf<'switch'>['cases'] = [];
  do {
    parser.expect('case');
    const values = [parser.single()];
    while (parser.take('case')) values.push(parser.single());
    parser.expect('return', "'case' or 'return'");
    cases.push({ values, result: parser.single() });
  } while (parser.sees('case'));
  parser.expect('default', "'case' or 'default'");
  parser.expect('return');
  return { type: 'switch', subject, cases, otherwise: parser.single(), at: parser.span(from) };
}

function parseTypeswitch(parser: Parser): Syntax {
  parser.requireXQuery('a typeswitch');
  const { from } = parser.advance();
  const subject = parser.bracketed('(', ')', false);
  const cases: TypeCaseSyntax[] = [];
  do {
    parser.expect('case');
    const name = parser.sees('$') ? parseVariableName(parser) : undefined;
    if (name) parser.expect('as');
    const types = [parseSequenceType(parser)];
    while (parser.take('|')) types.push(parseSequenceType(parser));
    parser.expect('return', "'|' or 'return'");
    cases.push({ name, types, result: parser.single() });
  } while (parser.sees('case'));
  parser.expect('default', "'case' or 'default'");
  const name = parser.sees('$') ? parseVariableName(parser) : undefined;
  parser.expect('return');
  const otherwise = { name, types: [], result: parser.single() };
  return { type: 'typeswitch', subject, cases, otherwise, at: parser.span(from) };
}

function parseTry(parser: Parser): Syntax {
  parser.requireXQuery('a try');
  const { from } = parser.advance();
  const body = parser.enclosed();
  const catches: SyntaxOf<'try'>['catches'] = [];
  do {
    parser.expect('catch');
    const codes = [];
    do codes.push(parseNameTest(parser, "an error's code, such as err:FORG0001, or '*'"));
    while (parser.take('|'));
    catches.push({ codes, handler: parser.enclosed() });
  } while (parser.sees('catch'));
  return { type: 'try', body, catches, at: parser.span(from) };
}
