// Evaluates a model's fields on one node at a time. It knows nothing of links.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { attempt, fail, QueryError } from '../../query/errors.ts';
import { atomsOf } from '../../query/items/atomise.ts';
import { describeItem } from '../../query/items/matching.ts';
import { FunctionItem, type Item, itemsOf, NodeItem, sliceOf } from '../../query/items/sequence.ts';
import type { Linker } from '../../query/operators/compiler.ts';
import { firstItems, type Operator } from '../../query/operators/operator.ts';
import { isNamespaceNode, type NodeRef } from '../../query/trees/data-model.ts';
import type { NodeTest } from '../../query/trees/node-test.ts';
import { isStored } from '../../query/trees/tree.ts';
import { XSI_NAMESPACE } from '../../schema/components.ts';
import type { Segment } from '../../segment/segment.ts';
import type { CompiledField } from '../compiled-model.ts';
import { ILL_TYPED, type Value, valueOfItem } from './values.ts';

/** A field, or several of which each belongs to the objects of the one before. */
export type Path = CompiledField[];

export const isStoredNode = (item: Item): item is NodeItem & NodeRef =>
  item instanceof NodeItem && isStored(item.segment) && !isNamespaceNode(item.node);

/** An object's id names its node, so it cannot be anything that an XPath has made. */
export function asObject(item: Item): NodeRef {
  if (isStoredNode(item)) return item;
  fail('XPTY0004', `expected a stored node for an object, found ${describeItem(item)}`);
}

/** An element with `xsi:nil="true"` counts as missing, unless it is an object with other attributes to read. */
function isNil(item: Item, { declared }: CompiledField): boolean {
  if (!isStoredNode(item)) return false;
  const { nodes, names, values } = item.segment;
  const end = nodes.end(item.node);
  // A nil element has attributes and no content, which rules out most nodes at once.
  if (end === item.node || nodes.kind(end) === Kind.Text || nodes.firstChild(item.node) <= end) return false;
  let saysNil = false;
  for (let node = item.node + 1; node <= end; node++) {
    if (nodes.kind(node) !== Kind.Attribute) continue;
    const { localName, namespace } = names.names[nodes.name(node)];
    if (namespace !== XSI_NAMESPACE && declared.kind === 'object') return false;
    if (namespace === XSI_NAMESPACE && localName === 'nil')
      saysNil = ['true', '1'].includes(values.string(node).trim());
  }
  return saysNil;
}

export class FieldReader {
  private readonly linker: Linker;
  private readonly operators = new Map<CompiledField, Operator>();

  constructor(linker: Linker) {
    this.linker = linker;
  }

  /** At most one, unless the field is a list. It throws a QueryError if the field's XPath fails. */
  items(field: CompiledField, object: NodeRef): readonly Item[] {
    const items = this.selected(field, object);
    return items.some((item) => isNil(item, field)) ? items.filter((item) => !isNil(item, field)) : items;
  }

  private selected(field: CompiledField, { segment, node }: NodeRef): readonly Item[] {
    const { expression, declared } = field;
    const wanted = declared.isList ? Number.POSITIVE_INFINITY : 1;
    if (!expression) return namedNodes(segment, node, declared.name, wanted);
    const { childSteps } = field.traits;
    if (childSteps) return followSteps(segment, node, childSteps, 0, wanted, []);
    let operator = this.operators.get(field);
    if (!operator) {
      operator = this.linker.compileBody(field.owner.model.program.planOf(expression), true);
      this.operators.set(field, operator);
    }
    const focus = { segment, node, position: 1, size: 1 };
    const items = itemsOf(declared.isList ? operator.evaluate(focus) : sliceOf(firstItems(operator, focus, 1), 0, 1));
    // An array stands for its members, and a map or a function is an error.
    const isPlain = declared.kind === 'object' || !items.some((item) => item instanceof FunctionItem);
    return isPlain ? items : atomsOf(items).slice(0, wanted);
  }

  /** To filters, orders, totals and searches, a field whose XPath fails has nothing. */
  itemsIfAny(field: CompiledField, object: NodeRef): readonly Item[] {
    return attempt(() => this.items(field, object)) ?? [];
  }

  objects(path: Path, object: NodeRef, length = path.length): NodeRef[] {
    let objects = [object];
    for (let step = 0; step < length; step++) {
      const reached: NodeRef[] = [];
      for (const one of objects)
        for (const item of this.itemsIfAny(path[step], one)) if (isStoredNode(item)) reached.push(item);
      objects = reached;
    }
    return objects;
  }

  /** It leaves out the values that are not of their field's type. */
  values(path: Path, object: NodeRef): Value[] {
    const field = path[path.length - 1];
    const values: Value[] = [];
    for (const owner of path.length === 1 ? [object] : this.objects(path, object, path.length - 1)) {
      try {
        for (const item of this.items(field, owner)) {
          const value = valueOfItem(item, field);
          if (value !== undefined && value !== ILL_TYPED) values.push(value);
        }
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
      }
    }
    return values;
  }
}

/** The child elements with this local name, or else the attributes, of which one in no namespace comes first. */
function namedNodes(segment: Segment, parent: number, name: string, wanted: number): NodeItem[] {
  const { nodes } = segment;
  const { names } = segment.names;
  const elements: NodeItem[] = [];
  let attribute = -1;
  for (let node = parent + 1, end = nodes.end(parent); node <= end; node = nodes.end(node) + 1) {
    spend(1);
    const own = names[nodes.name(node)];
    if (own.localName !== name) continue;
    const kind = nodes.kind(node);
    if (kind === Kind.Attribute && (attribute < 0 || own.namespace === '')) attribute = node;
    else if (kind === Kind.Element && elements.push(new NodeItem(segment, node)) >= wanted) break;
  }
  return elements.length === 0 && attribute >= 0 ? [new NodeItem(segment, attribute)] : elements;
}

function followSteps(
  segment: Segment,
  parent: number,
  steps: NodeTest[],
  step: number,
  wanted: number,
  found: NodeItem[],
): NodeItem[] {
  const { nodes } = segment;
  const test = steps[step];
  const end = test.kind === Kind.Attribute ? nodes.firstChild(parent) - 1 : nodes.end(parent);
  for (let node = parent + 1; node <= end && found.length < wanted; node = nodes.end(node) + 1) {
    spend(1);
    if (!test.passes(segment, node)) continue;
    if (step + 1 < steps.length) followSteps(segment, node, steps, step + 1, wanted, found);
    else found.push(new NodeItem(segment, node));
  }
  return found;
}
