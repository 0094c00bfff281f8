// Parses computed constructors and string constructors: https://www.w3.org/TR/xquery-31/#id-computedConstructors

import { fail } from '../../errors.ts';
import { withLineFeeds } from './literal-text.ts';
import type { Parser } from './parser.ts';
import type { NodeKindSyntax, Syntax } from './tree.ts';
import type { NameSyntax } from './type-tree.ts';

const KINDS = new Map<string, NodeKindSyntax>([
  ['document', 'document'],
  ['element', 'element'],
  ['attribute', 'attribute'],
  ['text', 'text'],
  ['comment', 'comment'],
  ['processing-instruction', 'instruction'],
  ['namespace', 'namespace'],
]);

const hasName = (kind: NodeKindSyntax): boolean => kind !== 'document' && kind !== 'text' && kind !== 'comment';

/** It takes three tokens to tell `element div {}` from `element div 2`. */
export function seesComputedConstructor(parser: Parser): boolean {
  const kind = KINDS.get(parser.next.text);
  if (kind === undefined) return false;
  const { second } = parser;
  return second.text === '{' || (hasName(kind) && second.type === 'name' && parser.after(second).text === '{');
}

export function parseComputedConstructor(parser: Parser): Syntax {
  parser.requireXQuery('a constructor');
  const { text, from } = parser.advance();
  const kind = KINDS.get(text) as NodeKindSyntax;
  const name = hasName(kind) ? parseNodeName(parser, kind) : undefined;
  return { type: 'constructor', kind, name, content: parser.enclosed(), at: parser.span(from) };
}

function parseNodeName(parser: Parser, kind: NodeKindSyntax): NameSyntax | Syntax {
  if (parser.sees('{')) return parser.bracketed('{', '}', kind === 'namespace');
  if (kind === 'element' || kind === 'attribute') return parser.name('a name');
  const { from } = parser.next;
  return { type: 'string', value: parser.unprefixedName('a name with no colon'), at: parser.span(from) };
}

const STRING_DELIMITER = /`\{|\]``/g;

/** https://www.w3.org/TR/xquery-31/#id-string-constructors */
export function parseStringConstructor(parser: Parser): Syntax {
  parser.requireXQuery('a string constructor');
  const { text } = parser.module;
  const opening = parser.advance();
  const operands: Syntax[] = [];
  for (;;) {
    const from = parser.position;
    STRING_DELIMITER.lastIndex = from;
    const delimiter = STRING_DELIMITER.exec(text);
    if (!delimiter) fail('XPST0003', "expected ']``' to close this string", parser.span(opening.from, opening.to));
    const to = delimiter.index;
    operands.push({ type: 'string', value: withLineFeeds(text.slice(from, to)), at: parser.span(from, to) });
    if (delimiter[0] === ']``') {
      parser.moveTo(to + 3);
      return { type: 'stringConstructor', operands, at: parser.span(opening.from) };
    }
    parser.moveTo(to + 1);
    operands.push(parser.enclosed());
    if (text[parser.position] !== '`')
      fail('XPST0003', "expected '}`' to close the interpolation, found '}'", parser.span(parser.position - 1));
    parser.moveTo(parser.position + 1);
  }
}
