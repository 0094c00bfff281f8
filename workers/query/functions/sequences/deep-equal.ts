// https://www.w3.org/TR/xpath-functions-31/#func-deep-equal
// What is nested goes on a list and not on the stack, since trees, maps and arrays may be deeper than the stack.

import { spend } from '../../../budget/task-budget.ts';
import type { Name } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { fail } from '../../errors.ts';
import { ArrayItem } from '../../items/array.ts';
import type { Collation } from '../../items/collations/collation.ts';
import { areSameValue } from '../../items/comparison.ts';
import { MapItem } from '../../items/map.ts';
import {
  countOf,
  FunctionItem,
  type Item,
  isAtomic,
  itemsOf,
  NodeItem,
  type Sequence,
  someItem,
} from '../../items/sequence.ts';
import { kindOf, nameOf, stringValueOf } from '../../trees/data-model.ts';

type Pair = readonly [Sequence, Sequence];

export function deepEqual(a: Sequence, b: Sequence, collation: Collation): boolean {
  const pending: Pair[] = [[a, b]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [left, right] = pair;
    spend(1);
    if (countOf(left) !== countOf(right)) return false;
    const others = itemsOf(right);
    let index = 0;
    if (someItem(left, (item) => !lookAlike(item, others[index++], collation, pending))) return false;
  }
  return true;
}

/** Compares the items themselves, and adds what they hold to `pending`. */
function lookAlike(a: Item, b: Item, collation: Collation, pending: Pair[]): boolean {
  if (isPlainFunction(a) || isPlainFunction(b))
    fail('FOTY0015', 'deep-equal() cannot compare functions, other than maps and arrays');
  if (isAtomic(a)) return isAtomic(b) && areSameValue(a, b, collation);
  if (a instanceof NodeItem) return b instanceof NodeItem && nodesLookAlike(a, b, collation, pending);
  if (a instanceof ArrayItem) {
    if (!(b instanceof ArrayItem) || a.members.length !== b.members.length) return false;
    spend(a.members.length);
    for (let index = a.members.length - 1; index >= 0; index--) pending.push([a.members[index], b.members[index]]);
    return true;
  }
  if (!(a instanceof MapItem && b instanceof MapItem) || a.size !== b.size) return false;
  for (const [key, value] of a.entries()) {
    const other = b.get(key);
    if (other === undefined) return false;
    pending.push([value, other]);
  }
  return true;
}

const isPlainFunction = (item: Item): boolean =>
  item instanceof FunctionItem && !(item instanceof MapItem || item instanceof ArrayItem);

const isSameName = (a: Name, b: Name): boolean => a.localName === b.localName && a.namespace === b.namespace;

function nodesLookAlike(a: NodeItem, b: NodeItem, collation: Collation, pending: Pair[]): boolean {
  if (a.segment === b.segment && a.node === b.node) return true;
  const kind = kindOf(a.segment, a.node);
  if (kind !== kindOf(b.segment, b.node) || !isSameName(nameOf(a.segment, a.node), nameOf(b.segment, b.node)))
    return false;
  if (kind > Kind.Element) {
    const [left, right] = [stringValueOf(a.segment, a.node), stringValueOf(b.segment, b.node)];
    return left === right || (kind !== Kind.Namespace && collation.compare(left, right) === 0);
  }
  pending.push([contentOf(a), contentOf(b)]);
  return true;
}

/** The attributes, in an order that depends only on their names, and then the children that count. */
function contentOf({ segment, node }: NodeItem): NodeItem[] {
  const { nodes } = segment;
  const attributes: NodeItem[] = [];
  const children: NodeItem[] = [];
  for (let inner = node + 1, end = nodes.end(node); inner <= end; inner = nodes.end(inner) + 1) {
    spend(1);
    const kind = nodes.kind(inner);
    if (kind === Kind.Attribute) attributes.push(new NodeItem(segment, inner));
    else if (kind === Kind.Element || kind === Kind.Text) children.push(new NodeItem(segment, inner));
  }
  return attributes.length === 0 ? children : attributes.sort(byName).concat(children);
}

function byName(a: NodeItem, b: NodeItem): number {
  const [left, right] = [nameOf(a.segment, a.node), nameOf(b.segment, b.node)];
  const isBefore =
    left.localName === right.localName ? left.namespace < right.namespace : left.localName < right.localName;
  return isBefore ? -1 : 1;
}
