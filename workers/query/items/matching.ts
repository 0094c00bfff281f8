// Whether a value has a type, and the conversions that a function's arguments and result get:
// https://www.w3.org/TR/xquery-31/#id-sequencetype-matching and #id-function-conversion-rules

import { Kind } from '../../nodes/node-table.ts';
import { fail } from '../errors.ts';
import { kindOf, nameOf } from '../trees/data-model.ts';
import type { Tree } from '../trees/tree.ts';
import { ArrayItem } from './array.ts';
import { type Atomic, type QName, typeOf, Untyped } from './atomic.ts';
import { type AtomicType, derivesFrom } from './atomic-types.ts';
import { atomise } from './atomise.ts';
import { cast } from './casting.ts';
import { MapItem } from './map.ts';
import {
  countOf,
  EMPTY,
  FunctionItem,
  type Item,
  isAtomic,
  isItemArray,
  itemAt,
  itemsOf,
  LazySequence,
  NodeItem,
  type Sequence,
  sequenceOf,
  someItem,
} from './sequence.ts';
import {
  ANY_SEQUENCE,
  allowsMany,
  allowsNone,
  atomicType,
  type ItemType,
  KIND_TEST_NAMES,
  type NodeType,
  type SequenceType,
  type Signature,
  writeSequenceType,
} from './sequence-types.ts';
import { fitsSignature, isAnnotationSubtype, isItemSubtype, isSubtype } from './subtypes.ts';

export function matchesType(sequence: Sequence, { item: type, occurrence }: SequenceType): boolean {
  const count = countOf(sequence);
  if (count === 0) return allowsNone(occurrence);
  if (occurrence === '0' || (count > 1 && !allowsMany(occurrence))) return false;
  if (type.kind === 'item') return true;
  if (sequence instanceof LazySequence) {
    if (isItemSubtype(sequence.itemType, type)) return true;
  } else if (!isItemArray(sequence)) return matchesItem(sequence, type);
  return !someItem(sequence, (item) => !matchesItem(item, type));
}

export function matchesItem(item: Item, type: ItemType): boolean {
  switch (type.kind) {
    case 'item':
      return true;
    case 'atomic':
      return isAtomic(item) && derivesFrom(typeOf(item), type.name);
    case 'node':
      return item instanceof NodeItem && matchesNode(item.segment, item.node, type);
    case 'map': {
      const { key = 'anyAtomicType', value } = type;
      if (!(item instanceof MapItem)) return false;
      return (
        !value || item.entries().every((entry) => derivesFrom(typeOf(entry[0]), key) && matchesType(entry[1], value))
      );
    }
    case 'array': {
      const { member: wanted } = type;
      return item instanceof ArrayItem && (!wanted || item.members.every((member) => matchesType(member, wanted)));
    }
    case 'function':
      return item instanceof FunctionItem && (!type.signature || matchesSignature(item, type.signature));
  }
}

/** A map or an array is judged by what it holds. */
function matchesSignature(item: FunctionItem, signature: Signature): boolean {
  const { parameters, result } = signature;
  const takes = (type: AtomicType): boolean => parameters.length === 1 && isSubtype(parameters[0], atomicType(type));
  if (item instanceof ArrayItem) return takes('integer') && item.members.every((member) => matchesType(member, result));
  if (!(item instanceof MapItem)) return fitsSignature(item.signature, signature);
  return (
    takes('anyAtomicType') &&
    matchesType(EMPTY, result) &&
    item.entries().every(([, value]) => matchesType(value, result))
  );
}

export function matchesNode(tree: Tree, node: number, type: NodeType): boolean {
  const { nodeKind, namespace, localName, annotation, element } = type;
  if (nodeKind === null) return true;
  if (kindOf(tree, node) !== nodeKind) return false;
  if (namespace !== null || localName !== null) {
    const name = nameOf(tree, node);
    if ((localName ?? name.localName) !== name.localName || (namespace ?? name.namespace) !== name.namespace)
      return false;
  }
  if (annotation && !isAnnotationSubtype(nodeKind === Kind.Element ? 'untyped' : 'untypedAtomic', annotation))
    return false;
  return !element || hasOnlyElement(tree, node, element);
}

function hasOnlyElement(tree: Tree, document: number, type: NodeType): boolean {
  const { nodes } = tree;
  const content: number[] = [];
  for (let child = document + 1, end = nodes.end(document); child <= end; child = nodes.end(child) + 1)
    if (nodes.kind(child) === Kind.Element || nodes.kind(child) === Kind.Text) content.push(child);
  return content.length === 1 && matchesNode(tree, content[0], type);
}

/** Its type, such as `xs:boolean`, `element()` or `map(*)`. */
export function describeItem(item: Item): string {
  if (item instanceof NodeItem) return `${KIND_TEST_NAMES[kindOf(item.segment, item.node)]}()`;
  if (!(item instanceof FunctionItem)) return `xs:${typeOf(item)}`;
  return item instanceof MapItem ? 'map(*)' : item instanceof ArrayItem ? 'array(*)' : 'function(*)';
}

/** Says what about a sequence keeps it from having a type. */
export function describeMismatch(sequence: Sequence, { item: type, occurrence }: SequenceType): string {
  const count = countOf(sequence);
  if (count === 0) return 'the empty sequence';
  if (count > 1 && !allowsMany(occurrence)) return `${count} items`;
  let wrong = itemAt(sequence, 0) as Item;
  someItem(sequence, (item) => {
    wrong = item;
    return !matchesItem(item, type);
  });
  return describeItem(wrong);
}

export function coerce(sequence: Sequence, type: SequenceType, describeRole: () => string): Sequence {
  const { item } = type;
  let converted = sequence;
  if (item.kind === 'atomic') {
    if (typeof sequence !== 'object' && typeOf(sequence) === item.name && type.occurrence !== '0') return sequence;
    converted = atomise(sequence);
    if (matchesType(converted, type)) return converted;
    converted = mapItems(converted, (atom) => promote(atom as Atomic, item.name));
  } else if (item.kind === 'function' && item.signature && type.occurrence !== '0') {
    const { signature } = item;
    converted = mapItems(sequence, (value) => withSignature(value, signature, describeRole));
  }
  if (matchesType(converted, type)) return converted;
  fail(
    'XPTY0004',
    `expected ${writeSequenceType(type)} as ${describeRole()}, found ${describeMismatch(converted, type)}`,
  );
}

function mapItems(sequence: Sequence, change: (item: Item) => Item): Sequence {
  return isItemArray(sequence) || sequence instanceof LazySequence
    ? sequenceOf(itemsOf(sequence).map(change))
    : change(sequence);
}

function promote(value: Atomic, wanted: AtomicType): Atomic {
  const type = typeOf(value);
  if (derivesFrom(type, wanted)) return value;
  if (value instanceof Untyped) {
    if (wanted === 'QName' || wanted === 'NOTATION')
      fail('XPTY0117', `an untyped value cannot be converted to xs:${wanted}, since its prefix would be unknown`);
    return cast(value, wanted === 'numeric' ? 'double' : wanted);
  }
  const isPromoted =
    (wanted === 'double' && derivesFrom(type, 'numeric')) ||
    (wanted === 'float' && derivesFrom(type, 'decimal')) ||
    (wanted === 'string' && type === 'anyURI');
  return isPromoted ? cast(value, wanted) : value;
}

function withSignature(item: Item, signature: Signature, describeRole: () => string): Item {
  if (!(item instanceof FunctionItem) || item.signature === signature) return item;
  const { length } = signature.parameters;
  if (item.arity !== length)
    fail(
      'XPTY0004',
      `expected a function with ${length} parameters as ${describeRole()}, found one with ${item.arity}`,
    );
  return new CoercedFunction(item, signature, describeRole);
}

const isUnchecked = (type: SequenceType): boolean => isSubtype(ANY_SEQUENCE, type);

/** Converts arguments to the types of a function's parameters. It gives `args` itself where nothing needs converting. */
export function argumentConverter(
  { parameters }: Signature,
  describeFunction: () => string,
): (args: Sequence[]) => Sequence[] {
  if (parameters.every(isUnchecked)) return (args) => args;
  const roles = parameters.map((_, index) => () => `argument ${index + 1} of ${describeFunction()}`);
  return (args) => args.map((argument, index) => coerce(argument, parameters[index], roles[index]));
}

/** https://www.w3.org/TR/xquery-31/#id-function-coercion */
class CoercedFunction extends FunctionItem {
  readonly signature: Signature;
  private readonly inner: FunctionItem;
  private readonly convert: (args: Sequence[]) => Sequence[];
  private readonly describeResult: () => string;

  constructor(inner: FunctionItem, signature: Signature, describeRole: () => string) {
    super();
    this.signature = signature;
    this.inner = inner;
    this.convert = argumentConverter(signature, () => `the function given as ${describeRole()}`);
    this.describeResult = () => `the result of the function given as ${describeRole()}`;
  }

  get name(): QName | undefined {
    return this.inner.name;
  }

  call(args: Sequence[]): Sequence {
    return coerce(this.inner.call(this.convert(args)), this.signature.result, this.describeResult);
  }
}
