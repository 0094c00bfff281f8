// The ways into the parser. Each reads a whole text, within the limits that the server was started with.

import { THREAD_LIMITS } from '../../../budget/thread-limits.ts';
import { XylemError } from '../../../protocol/errors.ts';
import { codePointLabel } from '../../../xml/characters.ts';
import { fail, type ModuleText } from '../../errors.ts';
import type { Language } from './cursor.ts';
import { parseSingle } from './expressions.ts';
import { NO_XSLT, startOfStylesheet } from './foreign-syntax.ts';
import { Parser } from './parser.ts';
import { parseModuleDeclaration, parseProlog, parseVersionDeclaration } from './prolog.ts';
import type { ModuleSyntax, Syntax } from './tree.ts';
import type { SequenceTypeSyntax } from './type-tree.ts';
import { parseSequenceType } from './types.ts';

const NOT_AN_XML_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** A main module or a library module. */
export function parseModule(module: ModuleText): ModuleSyntax {
  const parser = parserOf(module, 'xquery');
  const stylesheet = startOfStylesheet(module.text);
  if (stylesheet !== undefined) {
    const advice = `${NO_XSLT}. To construct a stylesheet as a result, put it in round brackets`;
    fail('XPST0003', `expected a query, found a stylesheet; ${advice}`, parser.span(stylesheet, stylesheet + 1));
  }
  parseVersionDeclaration(parser);
  const target = parseModuleDeclaration(parser);
  const declarations = parseProlog(parser);
  if (target && parser.next.type !== 'end') {
    // Past `declare`, the message can name the word that is wrong.
    if (parser.take('declare')) parser.fail('a declaration, such as variable or function');
    parser.fail('a declaration', 'a library module has no body');
  }
  return { module, target, declarations, body: target ? undefined : parseToEnd(parser) };
}

/** An expression with no prolog. */
export const parseExpression = (module: ModuleText, language: Language): Syntax =>
  parseToEnd(parserOf(module, language));

export function parseType(module: ModuleText, language: Language): SequenceTypeSyntax {
  const parser = parserOf(module, language);
  const type = parseSequenceType(parser);
  if (parser.next.type !== 'end') parser.fail('the end of the type');
  return type;
}

function parseToEnd(parser: Parser): Syntax {
  const expression = parser.expression();
  if (parser.next.type !== 'end') parser.fail('an operator or the end of the query');
  return expression;
}

function parserOf(module: ModuleText, language: Language): Parser {
  const { maxXpathLength, maxXpathDepth } = THREAD_LIMITS;
  if (module.text.length > maxXpathLength)
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `a query can have at most ${maxXpathLength} characters (--max-xpath-length)`,
    );
  const forbidden = NOT_AN_XML_CHARACTER.exec(module.text);
  if (forbidden) {
    const at = { module, from: forbidden.index, to: forbidden.index + 1 };
    fail('XPST0003', `expected a character that XML allows, found ${codePointLabel(forbidden[0].charCodeAt(0))}`, at);
  }
  return new Parser(module, language, maxXpathDepth, parseSingle);
}
