// Parses FLWOR and quantified expressions: https://www.w3.org/TR/xquery-31/#id-flwor-expressions

import type { Parser } from './parser.ts';
import type { ClauseSyntax, GroupKeySyntax, OrderKeySyntax, Syntax, WindowConditionSyntax } from './tree.ts';
import type { BindingSyntax } from './type-tree.ts';
import { parseBinding, parseTypeDeclaration, parseVariableName } from './types.ts';

const seesWindow = (parser: Parser): boolean => parser.sees('for', 'tumbling') || parser.sees('for', 'sliding');

export const seesFlwor = (parser: Parser): boolean =>
  parser.sees('for', '$') || parser.sees('let', '$') || seesWindow(parser);

export function parseFlwor(parser: Parser): Syntax {
  const { from } = parser.next;
  const clauses: ClauseSyntax[] = [];
  while (!parser.take('return')) {
    const { text } = parser.next;
    if (text === 'for' && seesWindow(parser)) clauses.push(parseWindow(parser));
    else if (text === 'for' || text === 'let') {
      if (clauses.length > 0) parser.requireXQuery("a second clause with no 'return' before it");
      parser.advance();
      do clauses.push(text === 'for' ? parseFor(parser) : parseLet(parser));
      while (parser.take(','));
    } else clauses.push(parseOtherClause(parser));
  }
  return { type: 'flwor', clauses, result: parser.single(), at: parser.span(from) };
}

export function parseQuantified(parser: Parser): Syntax {
  const { from } = parser.next;
  const type = parser.oneOf(['some', 'every']);
  const clauses = parser.list((): ClauseSyntax => {
    const binding = parseClauseBinding(parser);
    parser.expect('in');
    const source = parser.single();
    const at = parser.span(binding.name.at.from);
    return { type: 'for', binding, allowsEmpty: false, position: undefined, source, at };
  });
  parser.expect('satisfies', "an operator, ',' or 'satisfies'");
  return { type, clauses, condition: parser.single(), at: parser.span(from) };
}

function parseClauseBinding(parser: Parser): BindingSyntax {
  const name = parseVariableName(parser);
  if (parser.sees('as')) parser.requireXQuery("a variable's declared type");
  return { name, type: parseTypeDeclaration(parser) };
}

function parseFor(parser: Parser): ClauseSyntax {
  const binding = parseClauseBinding(parser);
  if (parser.sees('allowing') || parser.sees('at')) parser.requireXQuery(`'${parser.next.text}'`);
  const allowsEmpty = parser.take('allowing');
  if (allowsEmpty) parser.expect('empty');
  const position = parser.take('at') ? parseVariableName(parser) : undefined;
  parser.expect('in');
  const source = parser.single();
  return { type: 'for', binding, allowsEmpty, position, source, at: parser.span(binding.name.at.from) };
}

function parseLet(parser: Parser): ClauseSyntax {
  const binding = parseClauseBinding(parser);
  parser.expect(':=');
  return { type: 'let', binding, value: parser.single(), at: parser.span(binding.name.at.from) };
}

function parseOtherClause(parser: Parser): ClauseSyntax {
  const { text, from } = parser.next;
  if (!['where', 'count', 'group', 'stable', 'order'].includes(text))
    parser.fail(parser.language === 'xquery' ? "an operator, another clause or 'return'" : "an operator or 'return'");
  parser.requireXQuery(`the clause '${text}'`);
  parser.advance();
  if (text === 'where') return { type: 'where', condition: parser.single(), at: parser.span(from) };
  if (text === 'count') return { type: 'count', name: parseVariableName(parser), at: parser.span(from) };
  // Every sort is stable.
  if (text === 'stable') parser.expect('order');
  parser.expect('by');
  if (text === 'group') return { type: 'groupBy', keys: parser.list(parseGroupKey), at: parser.span(from) };
  return { type: 'orderBy', keys: parser.list(parseOrderKey), at: parser.span(from) };
}

function parseGroupKey(parser: Parser): GroupKeySyntax {
  const binding = parseBinding(parser);
  const hasValue = binding.type !== undefined || parser.sees(':=');
  if (hasValue) parser.expect(':=');
  else if (parser.sees('/') || parser.sees('//'))
    parser.fail('the end of the key', 'to group by an expression, write group by $key := expression');
  return { ...binding, value: hasValue ? parser.single() : undefined, collation: parser.collation() };
}

function parseOrderKey(parser: Parser): OrderKeySyntax {
  const value = parser.single();
  const isDescending = !parser.take('ascending') && parser.take('descending');
  const isEmptyGreatest = parser.take('empty') ? parser.oneOf(['greatest', 'least']) === 'greatest' : undefined;
  return { value, isDescending, isEmptyGreatest, collation: parser.collation() };
}

function parseWindow(parser: Parser): ClauseSyntax {
  parser.requireXQuery('a window');
  const { from } = parser.advance();
  const isSliding = parser.advance().text === 'sliding';
  parser.expect('window');
  const binding = parseBinding(parser);
  parser.expect('in');
  const source = parser.single();
  const start = parseWindowCondition(parser, 'start');
  const needsEnd = parser.take('only');
  const end = isSliding || needsEnd || parser.sees('end') ? parseWindowCondition(parser, 'end') : undefined;
  return { type: 'window', binding, source, isSliding, start, end, needsEnd, at: parser.span(from) };
}

function parseWindowCondition(parser: Parser, keyword: string): WindowConditionSyntax {
  parser.expect(keyword);
  const current = parser.sees('$') ? parseVariableName(parser) : undefined;
  const [position, previous, next] = ['at', 'previous', 'next'].map((word) =>
    parser.take(word) ? parseVariableName(parser) : undefined,
  );
  parser.expect('when');
  return { current, position, previous, next, when: parser.single() };
}
