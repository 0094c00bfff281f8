import { expect, it } from 'vitest';
import { writeSequenceType } from '../../../../workers/query/items/sequence-types.ts';
import { parseDeclaration } from '../../../../workers/query/syntax/xquery/declarations.ts';

it('a declaration gives its name, its parameters and its types', () => {
  const { signature, ...names } = parseDeclaration('fn:contains($text as xs:string?, $part) as xs:boolean');
  expect(names).toEqual({ prefix: 'fn', localName: 'contains', parameterNames: ['text', 'part'] });
  expect([...signature.parameters, signature.result].map(writeSequenceType)).toEqual([
    'xs:string?',
    'item()*',
    'xs:boolean',
  ]);
});

it.each([
  'empty-sequence()',
  'xs:numeric+',
  'document-node(element(Q{urn:a}b, xs:untyped))?',
  'processing-instruction(a)',
  'function(*)*',
  'function(item()*, item()) as item()*',
  '(function() as xs:double)?',
  'map(xs:string, array(node()*))',
  'array(*)',
])('the type %s is written as it was read', (type) => {
  expect(writeSequenceType(parseDeclaration(`fn:f() as ${type}`).signature.result)).toBe(type);
});

it('a misspelt type is refused', () => {
  expect(() => parseDeclaration('fn:f() as xs:strng')).toThrow('found xs:strng; did you mean xs:string?');
});
