// Parses what comes before a query's body: https://www.w3.org/TR/xquery-31/#id-query-prolog

import { fail } from '../../errors.ts';
import { DEFAULT_DECIMAL_FORMAT } from '../../plan/context.ts';
import type { Parser } from './parser.ts';
import { parseFunctionName } from './primaries.ts';
import { quoted } from './tokens.ts';
import type { DeclarationOf, DeclarationSyntax, Setting, Syntax } from './tree.ts';
import { parseAnnotations, parseBinding, parseFunctionHead, parseItemType } from './types.ts';

const VERSIONS = ['1.0', '3.0', '3.1'];

/** The words that may follow `declare`. Those of the prolog's second part must come after all of the first. */
const FIRST_PART = [
  'namespace',
  'default',
  'boundary-space',
  'base-uri',
  'construction',
  'ordering',
  'copy-namespaces',
  'decimal-format',
];
const SECOND_PART = ['variable', 'function', 'option', 'context', '%'];

/** A query that names an earlier version is run as 3.1. The encoding is only checked, since the text is decoded. */
export function parseVersionDeclaration(parser: Parser): void {
  if (!parser.sees('xquery', 'version') && !parser.sees('xquery', 'encoding')) return;
  const { from } = parser.advance();
  const version = parser.take('version') ? parser.string() : '3.1';
  const encoding = parser.take('encoding') ? parser.string() : 'UTF-8';
  parser.expect(';');
  if (!VERSIONS.includes(version))
    fail('XQST0031', `expected the version 3.1, 3.0 or 1.0, found ${quoted(version)}`, parser.span(from));
  if (!/^[A-Za-z][A-Za-z0-9._-]*$/.test(encoding))
    fail('XQST0087', `expected the name of an encoding, such as UTF-8, found ${quoted(encoding)}`, parser.span(from));
}

export function parseModuleDeclaration(parser: Parser): DeclarationOf<'namespace'> | undefined {
  if (!parser.sees('module', 'namespace')) return undefined;
  const declaration = parseNamespaceDeclaration(parser, parser.advance().from);
  parser.expect(';');
  return declaration;
}

export function parseProlog(parser: Parser): DeclarationSyntax[] {
  const declarations: DeclarationSyntax[] = [];
  let isInSecondPart = false;
  for (;;) {
    const word = parser.sees('declare') ? parser.second.text : '';
    const isImport = parser.sees('import', 'module') || parser.sees('import', 'schema');
    if (SECOND_PART.includes(word)) isInSecondPart = true;
    else if (!isImport && !FIRST_PART.includes(word)) return declarations;
    else if (isInSecondPart) {
      const advice = 'imports, namespaces and settings must come before variables, functions and options';
      fail('XPST0003', `this declaration comes too late: ${advice}`, parser.span(parser.next.from, parser.second.to));
    }
    const { from } = parser.advance();
    declarations.push(isImport ? parseImport(parser, from) : parseDeclaration(parser, from));
    parser.expect(';', "';' to end the declaration");
  }
}

function parsePrefix(parser: Parser): string {
  parser.expect('namespace');
  const prefix = parser.unprefixedName('a prefix');
  parser.expect('=');
  return prefix;
}

function parseNamespaceDeclaration(parser: Parser, from: number): DeclarationOf<'namespace'> {
  return { type: 'namespace', prefix: parsePrefix(parser), uri: parser.uri(), at: parser.span(from) };
}

function parseImport(parser: Parser, from: number): DeclarationSyntax {
  const isSchema = parser.advance().text === 'schema';
  const prefix = parser.sees('namespace') ? parsePrefix(parser) : undefined;
  if (isSchema && prefix === undefined && parser.take('default', 'element')) parser.expect('namespace');
  const uri = parser.uri();
  // Locations are only hints, and a module is always found by its namespace.
  if (parser.take('at')) parser.list(() => parser.uri());
  return { type: isSchema ? 'schemaImport' : 'moduleImport', prefix, uri, at: parser.span(from) };
}

function parseDeclaration(parser: Parser, from: number): DeclarationSyntax {
  if (parser.sees('namespace')) return parseNamespaceDeclaration(parser, from);
  if (parser.sees('decimal-format') || parser.sees('default', 'decimal-format'))
    return parseDecimalFormat(parser, from);
  if (FIRST_PART.includes(parser.next.text)) {
    const [setting, ...values] = parseSetting(parser);
    return { type: 'setting', setting, values, at: parser.span(from) };
  }
  if (parser.take('option'))
    return { type: 'option', name: parser.name("an option's name"), value: parser.string(), at: parser.span(from) };
  if (parser.take('context')) {
    parser.expect('item');
    const itemType = parser.take('as') ? { item: parseItemType(parser), occurrence: '' as const } : undefined;
    return { type: 'contextItem', itemType, ...parseValue(parser), at: parser.span(from) };
  }
  const annotations = parseAnnotations(parser);
  if (parser.oneOf(['variable', 'function']) === 'variable')
    return {
      type: 'variable',
      annotations,
      binding: parseBinding(parser),
      ...parseValue(parser),
      at: parser.span(from),
    };
  const name = parseFunctionName(parser);
  const head = parseFunctionHead(parser);
  const body = parser.take('external') ? undefined : parser.enclosed();
  return { type: 'function', annotations, name, head, body, at: parser.span(from) };
}

function parseValue(parser: Parser): { isExternal: boolean; value: Syntax | undefined } {
  const isExternal = parser.oneOf([':=', 'external']) === 'external';
  return { isExternal, value: !isExternal || parser.take(':=') ? parser.single() : undefined };
}

function parseSetting(parser: Parser): [Setting, ...string[]] {
  const word = parser.advance().text;
  switch (word) {
    case 'boundary-space':
    case 'construction':
      return [word, parser.oneOf(['preserve', 'strip'])];
    case 'ordering':
      return [word, parser.oneOf(['ordered', 'unordered'])];
    case 'base-uri':
      return [word, parser.uri()];
    case 'copy-namespaces': {
      const preserves = parser.oneOf(['preserve', 'no-preserve']);
      parser.expect(',');
      return [word, preserves, parser.oneOf(['inherit', 'no-inherit'])];
    }
    default:
      return parseDefault(parser);
  }
}

function parseDefault(parser: Parser): [Setting, string] {
  const word = parser.oneOf(['element', 'function', 'collation', 'order']);
  if (word === 'collation') return ['default collation', parser.uri()];
  parser.expect(word === 'order' ? 'empty' : 'namespace');
  if (word === 'order') return ['default order', parser.oneOf(['greatest', 'least'])];
  return [`default ${word} namespace`, parser.uri()];
}

function parseDecimalFormat(parser: Parser, from: number): DeclarationSyntax {
  const isDefault = parser.take('default');
  parser.advance();
  const name = isDefault ? undefined : parser.name("the format's name");
  const properties: DeclarationOf<'decimalFormat'>['properties'] = [];
  while (parser.next.type === 'name') {
    const start = parser.next.from;
    const property = parser.oneOf(Object.keys(DEFAULT_DECIMAL_FORMAT));
    parser.expect('=');
    properties.push({ name: property, value: parser.string(), at: parser.span(start) });
  }
  return { type: 'decimalFormat', name, properties, at: parser.span(from) };
}
