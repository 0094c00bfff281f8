// Sequence types as plain data: https://www.w3.org/TR/xquery-31/#id-sequencetype-syntax

import { Kind } from '../../nodes/node-table.ts';
import type { AtomicType } from './atomic-types.ts';

/** A name test or a kind test. Null stands for any. */
export interface NodeType {
  kind: 'node';
  nodeKind: Kind | null;
  namespace: string | null;
  localName: string | null;
  /** The local name of the built-in type in `element(a, xs:untyped)` or `attribute(a, xs:string)`. */
  annotation?: string;
  /** The test in `document-node(element(a))`. */
  element?: NodeType;
}

export interface Signature {
  parameters: SequenceType[];
  result: SequenceType;
}

/** `function(*)`, `map(*)` and `array(*)` leave out the optional parts. */
export type ItemType =
  | { kind: 'item' }
  | { kind: 'atomic'; name: AtomicType }
  | NodeType
  | { kind: 'function'; signature?: Signature }
  | { kind: 'map'; key?: AtomicType; value?: SequenceType }
  | { kind: 'array'; member?: SequenceType };

/** '0' is `empty-sequence()`, whose item type means nothing. */
export type Occurrence = '' | '?' | '*' | '+' | '0';

export interface SequenceType {
  item: ItemType;
  occurrence: Occurrence;
}

export const ANY_ITEM: ItemType = { kind: 'item' };
export const ANY_NODE: NodeType = { kind: 'node', nodeKind: null, namespace: null, localName: null };
export const ANY_SEQUENCE: SequenceType = { item: ANY_ITEM, occurrence: '*' };

export const atomicType = (name: AtomicType, occurrence: Occurrence = ''): SequenceType => ({
  item: { kind: 'atomic', name },
  occurrence,
});

export const allowsNone = (occurrence: Occurrence): boolean => occurrence !== '' && occurrence !== '+';
export const allowsMany = (occurrence: Occurrence): boolean => occurrence === '*' || occurrence === '+';

export const KIND_TEST_NAMES: Record<Kind, string> = {
  [Kind.Document]: 'document-node',
  [Kind.Element]: 'element',
  [Kind.Attribute]: 'attribute',
  [Kind.Text]: 'text',
  [Kind.Comment]: 'comment',
  [Kind.Instruction]: 'processing-instruction',
  [Kind.Namespace]: 'namespace-node',
};

/** As a query would write it. */
export function writeSequenceType({ item, occurrence }: SequenceType): string {
  if (occurrence === '0') return 'empty-sequence()';
  const needsBrackets = occurrence !== '' && item.kind === 'function' && item.signature;
  return (needsBrackets ? `(${writeItemType(item)})` : writeItemType(item)) + occurrence;
}

export function writeItemType(type: ItemType): string {
  switch (type.kind) {
    case 'item':
      return 'item()';
    case 'atomic':
      return `xs:${type.name}`;
    case 'node':
      return writeNodeType(type);
    case 'function': {
      if (!type.signature) return 'function(*)';
      const { parameters, result } = type.signature;
      return `function(${parameters.map(writeSequenceType).join(', ')}) as ${writeSequenceType(result)}`;
    }
    case 'map':
      return type.value ? `map(xs:${type.key}, ${writeSequenceType(type.value)})` : 'map(*)';
    case 'array':
      return `array(${type.member ? writeSequenceType(type.member) : '*'})`;
  }
}

function writeNodeType({ nodeKind, namespace, localName, annotation, element }: NodeType): string {
  if (nodeKind === null) return 'node()';
  const qualifier = namespace ? `Q{${namespace}}` : namespace === null && nodeKind !== Kind.Instruction ? '*:' : '';
  const name = localName === null && namespace === null ? '' : qualifier + (localName ?? '*');
  const inside = element ? writeNodeType(element) : annotation ? `${name || '*'}, xs:${annotation}` : name;
  return `${KIND_TEST_NAMES[nodeKind]}(${inside})`;
}
