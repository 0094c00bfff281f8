// From types as they were written to the types that they mean. It is here and not in `resolve/` because the function
// library needs it for its declarations, and `resolve/` needs the function library.

import { Kind } from '../../../nodes/node-table.ts';
import { isNcName } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import { ATOMIC_TYPES, type AtomicType, isAtomicType, LIST_TYPES, type ListType } from '../../items/atomic-types.ts';
import {
  ANY_ITEM,
  ANY_NODE,
  ANY_SEQUENCE,
  type ItemType,
  type NodeType,
  type SequenceType,
  type Signature,
} from '../../items/sequence-types.ts';
import { NAMESPACES } from '../../namespaces.ts';
import { suggestion, writtenName } from './suggestions.ts';
import { quoted } from './tokens.ts';
import type { ItemTypeSyntax, KindTestSyntax, NameSyntax, SequenceTypeSyntax, SignatureSyntax } from './type-tree.ts';

/** What a type needs to know of the place where it is written. */
export interface TypeScope {
  /** A name with no prefix is in the default namespace of elements and types. */
  elementNamespaceOf(name: NameSyntax): string;
  /** A name with no prefix is in no namespace. */
  namespaceOf(name: NameSyntax): string;
  /** Checks the annotations of a function test. */
  checkAssertions(names: NameSyntax[]): void;
}

const KINDS = {
  node: null,
  text: Kind.Text,
  comment: Kind.Comment,
  'namespace-node': Kind.Namespace,
  'processing-instruction': Kind.Instruction,
  element: Kind.Element,
  attribute: Kind.Attribute,
  'document-node': Kind.Document,
};

export function sequenceTypeOf(type: SequenceTypeSyntax | undefined, scope: TypeScope): SequenceType {
  return type ? { item: itemTypeOf(type.item, scope), occurrence: type.occurrence } : ANY_SEQUENCE;
}

export function signatureOf({ parameters, result }: SignatureSyntax, scope: TypeScope): Signature {
  return { parameters: parameters.map((type) => sequenceTypeOf(type, scope)), result: sequenceTypeOf(result, scope) };
}

function itemTypeOf(type: ItemTypeSyntax, scope: TypeScope): ItemType {
  switch (type.kind) {
    case 'item':
      return ANY_ITEM;
    case 'atomic':
      return { kind: 'atomic', name: atomicTypeOf(type.name, scope) };
    case 'function':
      scope.checkAssertions(type.annotations);
      return type.signature
        ? { kind: 'function', signature: signatureOf(type.signature, scope) }
        : { kind: 'function' };
    case 'map':
      if (!type.entry) return { kind: 'map' };
      return { kind: 'map', key: atomicTypeOf(type.entry.key, scope), value: sequenceTypeOf(type.entry.value, scope) };
    case 'array':
      return type.member ? { kind: 'array', member: sequenceTypeOf(type.member, scope) } : { kind: 'array' };
    default:
      return nodeTypeOf(type, scope);
  }
}

export function nodeTypeOf(test: KindTestSyntax, scope: TypeScope): NodeType {
  switch (test.kind) {
    case 'schema-element':
    case 'schema-attribute': {
      // An undeclared prefix is the earlier error.
      scope.namespaceOf(test.name);
      const instead = `${test.kind.replace('schema-', '')}(${writtenName(test.name)})`;
      return fail(
        'XPST0008',
        `a query cannot import a schema, so ${test.kind}() matches nothing; use ${instead}`,
        test.name.at,
      );
    }
    case 'processing-instruction':
      if (test.target !== undefined && !isNcName(test.target))
        fail('XPTY0004', `expected a target that is a name with no colon, found ${quoted(test.target)}`, test.at);
      return { ...ANY_NODE, nodeKind: Kind.Instruction, localName: test.target ?? null };
    case 'element':
    case 'attribute': {
      const { kind, name, typeName } = test;
      const type: NodeType = { ...ANY_NODE, nodeKind: KINDS[kind] };
      if (name) {
        type.namespace = kind === 'element' ? scope.elementNamespaceOf(name) : scope.namespaceOf(name);
        type.localName = name.localName;
      }
      if (typeName)
        type.annotation = schemaTypeOf(typeName, scope) ?? refuseType('XPST0008', 'a built-in type', typeName);
      return type;
    }
    case 'document-node':
      return {
        ...ANY_NODE,
        nodeKind: Kind.Document,
        ...(test.element && { element: nodeTypeOf(test.element, scope) }),
      };
    default:
      return { ...ANY_NODE, nodeKind: KINDS[test.kind] };
  }
}

const isListType = (localName: string): localName is ListType => Object.hasOwn(LIST_TYPES, localName);

/** Whether values can be cast to the built-in type with this local name, which then has a constructor function. */
export const isCastTarget = (localName: string): localName is AtomicType | ListType =>
  isListType(localName) || (isAtomicType(localName) && localName !== 'anyAtomicType' && localName !== 'NOTATION');

export function castTargetOf(name: NameSyntax, scope: TypeScope): AtomicType | ListType {
  const type = schemaTypeOf(name, scope);
  if (type === undefined || type === 'anyType' || type === 'untyped') refuseType('XQST0052', 'a simple type', name);
  return isCastTarget(type) ? type : fail('XPST0080', `nothing can be cast to the abstract type xs:${type}`, name.at);
}

function atomicTypeOf(name: NameSyntax, scope: TypeScope): AtomicType {
  const type = schemaTypeOf(name, scope);
  return type !== undefined && isAtomicType(type) ? type : refuseType('XPST0051', 'an atomic type', name);
}

/** The local name of a built-in type of any variety. */
function schemaTypeOf(name: NameSyntax, scope: TypeScope): string | undefined {
  const { localName } = name;
  if (scope.elementNamespaceOf(name) !== NAMESPACES.xs) return undefined;
  const isKnown =
    isAtomicType(localName) || isListType(localName) || ['anyType', 'anySimpleType', 'untyped'].includes(localName);
  return isKnown ? localName : undefined;
}

function refuseType(code: string, expected: string, name: NameSyntax): never {
  const candidates = new Map<string, string>(ATOMIC_TYPES.map((type) => [type, `xs:${type}`]));
  if (code === 'XPST0051' && name.prefix === '') {
    for (const kind of ['item', 'empty-sequence', ...Object.keys(KINDS)]) candidates.set(kind, `${kind}()`);
    for (const kind of ['map', 'array', 'function']) candidates.set(kind, `${kind}(*)`);
  }
  const near = suggestion(
    name.localName,
    candidates,
    ([spelling]) => spelling,
    ([, shown]) => shown,
  );
  return fail(code, `expected ${expected}, found ${writtenName(name)}${near}`, name.at);
}
