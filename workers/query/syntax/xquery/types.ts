// Parses sequence types, and what declares them: https://www.w3.org/TR/xquery-31/#id-sequencetype-syntax

import { type Cursor, isUnprefixedName } from './cursor.ts';
import { withSpaceCollapsed } from './literal-text.ts';
import type {
  BindingSyntax,
  FunctionHeadSyntax,
  ItemTypeSyntax,
  KindTestSyntax,
  NameSyntax,
  SequenceTypeSyntax,
} from './type-tree.ts';

const KIND_TESTS = new Set([
  'attribute',
  'comment',
  'document-node',
  'element',
  'namespace-node',
  'node',
  'processing-instruction',
  'schema-attribute',
  'schema-element',
  'text',
]);

export const seesKindTest = (cursor: Cursor): boolean => KIND_TESTS.has(cursor.next.text) && cursor.second.text === '(';

export function parseSequenceType(cursor: Cursor): SequenceTypeSyntax {
  if (cursor.take('empty-sequence', '(')) {
    cursor.expect(')');
    return { item: { kind: 'item' }, occurrence: '0' };
  }
  const item = parseItemType(cursor);
  // A `+` or `*` here is always an occurrence indicator, and never an operator.
  return { item, occurrence: cursor.take('?') ? '?' : cursor.take('+') ? '+' : cursor.takeStar() ? '*' : '' };
}

export function parseItemType(cursor: Cursor): ItemTypeSyntax {
  if (seesKindTest(cursor)) return parseKindTest(cursor);
  if (cursor.sees('%') || cursor.sees('function', '(')) return parseFunctionTest(cursor);
  if (cursor.take('item', '(')) {
    cursor.expect(')');
    return { kind: 'item' };
  }
  if (cursor.sees('map', '(') || cursor.sees('array', '(')) return parseMapOrArrayTest(cursor);
  if (!cursor.sees('(')) return { kind: 'atomic', name: cursor.name('a type, such as xs:string or element()') };
  cursor.open('(');
  const inner = parseItemType(cursor);
  cursor.close(')');
  return inner;
}

function parseMapOrArrayTest(cursor: Cursor): ItemTypeSyntax {
  const kind = cursor.oneOf(['map', 'array']);
  let test: ItemTypeSyntax;
  cursor.open('(');
  if (cursor.take('*')) test = { kind };
  else if (kind === 'array') test = { kind, member: parseSequenceType(cursor) };
  else {
    const key = cursor.name("'*' or the atomic type of the keys");
    cursor.expect(',');
    test = { kind, entry: { key, value: parseSequenceType(cursor) } };
  }
  cursor.close(')');
  return test;
}

function parseFunctionTest(cursor: Cursor): ItemTypeSyntax {
  const annotations = parseAnnotations(cursor);
  cursor.expect('function');
  if (cursor.take('(', '*')) {
    cursor.expect(')');
    return { kind: 'function', annotations };
  }
  const parameters = cursor.bracketedList('(', ')', parseSequenceType);
  cursor.expect('as', "'as' and the type of the function's result");
  return { kind: 'function', annotations, signature: { parameters, result: parseSequenceType(cursor) } };
}

export function parseKindTest(cursor: Cursor): KindTestSyntax {
  const kind = cursor.advance().text as KindTestSyntax['kind'];
  cursor.expect('(');
  const test = parseInsideKindTest(cursor, kind);
  cursor.expect(')');
  return test;
}

function parseInsideKindTest(cursor: Cursor, kind: KindTestSyntax['kind']): KindTestSyntax {
  const isEmpty = cursor.sees(')');
  switch (kind) {
    case 'document-node':
      if (isEmpty) return { kind, element: undefined };
      if (!cursor.sees('element', '(') && !cursor.sees('schema-element', '(')) cursor.fail("element(…) or ')'");
      return { kind, element: parseKindTest(cursor) };
    case 'processing-instruction': {
      const { from } = cursor.next;
      if (isEmpty) return { kind, target: undefined, at: cursor.span(from, from) };
      const target = isUnprefixedName(cursor.next) ? cursor.advance().text : cursor.string("a target or ')'");
      return { kind, target: withSpaceCollapsed(target), at: cursor.span(from) };
    }
    case 'element':
    case 'attribute': {
      const name = isEmpty || cursor.take('*') ? undefined : cursor.name("a name, '*' or ')'");
      const typeName = cursor.take(',') ? cursor.name("a type's name") : undefined;
      // It allows a nilled element, and without a schema there are none.
      if (typeName && kind === 'element') cursor.take('?');
      return { kind, name, typeName };
    }
    case 'schema-element':
    case 'schema-attribute':
      return { kind, name: cursor.name('a name') };
    default:
      return { kind };
  }
}

/** Gives only their names, since no annotation that Xylem knows takes values. */
export function parseAnnotations(cursor: Cursor): NameSyntax[] {
  const names: NameSyntax[] = [];
  while (cursor.take('%')) {
    names.push(cursor.name("an annotation's name"));
    if (!cursor.take('(')) continue;
    do {
      if (['integer', 'decimal', 'double'].includes(cursor.next.type)) cursor.advance();
      else cursor.string('a string or a number');
    } while (cursor.take(','));
    cursor.expect(')', "',' or ')'");
  }
  return names;
}

export function parseVariableName(cursor: Cursor): NameSyntax {
  const { from } = cursor.next;
  cursor.expect('$', "a variable, starting with '$'");
  const name = cursor.name("a variable's name");
  name.at.from = from;
  return name;
}

export const parseTypeDeclaration = (cursor: Cursor): SequenceTypeSyntax | undefined =>
  cursor.take('as') ? parseSequenceType(cursor) : undefined;

export const parseBinding = (cursor: Cursor): BindingSyntax => ({
  name: parseVariableName(cursor),
  type: parseTypeDeclaration(cursor),
});

/** `($a as T, …) as T` */
export function parseFunctionHead(cursor: Cursor): FunctionHeadSyntax {
  const bindings = cursor.bracketedList('(', ')', parseBinding);
  return {
    parameterNames: bindings.map(({ name }) => name),
    parameters: bindings.map(({ type }) => type),
    result: parseTypeDeclaration(cursor),
  };
}
