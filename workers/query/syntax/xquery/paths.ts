// Parses paths and their steps: https://www.w3.org/TR/xquery-31/#id-path-expressions

import { fail } from '../../errors.ts';
import { AXES, type Axis } from '../syntax.ts';
import type { Parser } from './parser.ts';
import { parsePostfix, seesPrimary } from './primaries.ts';
import { suggestion } from './suggestions.ts';
import { quoted } from './tokens.ts';
import type { NodeTestSyntax, StepSyntax, Syntax } from './tree.ts';
import type { NameSyntax } from './type-tree.ts';
import { parseKindTest, seesKindTest } from './types.ts';

const seesSeparator = (parser: Parser): boolean => parser.sees('/') || parser.sees('//');

export function parsePath(parser: Parser): Syntax {
  const { from } = parser.next;
  const steps: StepSyntax[] = [];
  if (!seesSeparator(parser)) {
    const first = parseStep(parser, '', from);
    if ('expression' in first && !seesSeparator(parser)) return first.expression;
    steps.push(first);
  }
  while (seesSeparator(parser)) {
    const separator = parser.advance();
    // The slash is alone only if no step can start with what follows, so `/ * 2` is an error.
    if (steps.length === 0 && separator.text === '/' && !seesStep(parser)) break;
    steps.push(parseStep(parser, separator.text as '/' | '//', separator.from));
  }
  return { type: 'path', steps, at: parser.span(from) };
}

function seesStep(parser: Parser): boolean {
  const { type, text } = parser.next;
  if (text === '<') return parser.language === 'xquery';
  return type === 'name' || type === 'wildcard' || ['*', '@', '..'].includes(text) || seesPrimary(parser);
}

function parseStep(parser: Parser, separator: StepSyntax['separator'], from: number): StepSyntax {
  if (seesPrimary(parser)) return { separator, expression: parsePostfix(parser), at: parser.span(from) };
  if (!seesStep(parser)) parser.fail(separator === '' ? 'an expression' : `a step after '${separator}'`);
  const isParent = parser.take('..');
  const writtenAxis = isParent ? 'parent' : parseAxis(parser);
  const test: NodeTestSyntax = isParent ? { kind: 'node' } : parseNodeTest(parser);
  const at = parser.span(from);
  const axis = writtenAxis ?? defaultAxisOf(test);
  if (axis === 'namespace' && parser.language === 'xquery') {
    const message = 'XQuery has no namespace axis; use in-scope-prefixes() and namespace-uri-for-prefix()';
    fail(writtenAxis ? 'XPST0003' : 'XQST0134', message, at);
  }
  const predicates: Syntax[] = [];
  while (parser.sees('[')) predicates.push(parser.bracketed('[', ']', false));
  return { separator, axis, test, predicates, at };
}

function parseAxis(parser: Parser): Axis | undefined {
  if (parser.take('@')) return 'attribute';
  if (parser.next.type !== 'name' || parser.second.text !== '::') return undefined;
  const { text, from, to } = parser.advance();
  parser.advance();
  const axis = AXES.find((name) => name === text);
  if (axis) return axis;
  const advice = suggestion(text, AXES);
  return fail(
    'XPST0003',
    `expected an axis, such as child or ancestor, found ${quoted(text)}${advice}`,
    parser.span(from, to),
  );
}

function defaultAxisOf({ kind }: NodeTestSyntax): Axis {
  if (kind === 'attribute' || kind === 'schema-attribute') return 'attribute';
  return kind === 'namespace-node' ? 'namespace' : 'child';
}

function parseNodeTest(parser: Parser): NodeTestSyntax {
  if (seesKindTest(parser)) return parseKindTest(parser);
  return { kind: 'name', name: parseNameTest(parser, "a name, '*' or a kind test such as text()") };
}

export function parseNameTest(parser: Parser, expected: string): NameSyntax {
  const { type, from } = parser.next;
  if (parser.take('*')) return { at: parser.span(from), prefix: '*', uri: undefined, localName: '*' };
  return type === 'wildcard' ? parser.nameIn(parser.advance()) : parser.name(expected);
}
