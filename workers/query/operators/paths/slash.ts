// `/` before an expression that is no axis step, `!`, and the operators on sets of nodes.

import { fail } from '../../errors.ts';
import { countOf, itemsOf, NodeItem, type Sequence, sequenceOf, someItem } from '../../items/sequence.ts';
import type { Expression } from '../../plan/expressions.ts';
import { staticTypeOf } from '../../plan/static-types.ts';
import { inDocumentOrder } from '../../trees/addresses.ts';
import { NodeSet } from '../../trees/node-set.ts';
import { isStored, type Tree } from '../../trees/tree.ts';
import { focusOn } from '../machine.ts';
import { type Compiler, type Evaluate, type Operator, operator, streamedOperator } from '../operator.ts';
import { nodesOf } from './path.ts';

function mapping(compiler: Compiler, left: Evaluate, right: Expression): Operator {
  const { write } = compiler.inLoop(() => compiler.compile(right));
  return streamedOperator((focus, output) => {
    const items = left(focus);
    const size = countOf(items);
    let position = 0;
    someItem(items, (item) => {
      write(focusOn(item, ++position, size), output);
      return output.wanted <= 0;
    });
  });
}

export function compileSimpleMap(compiler: Compiler, { operands: [left, right] }: Expression): Operator {
  return mapping(compiler, compiler.compile(left).evaluate, right);
}

function compileNodes(
  compiler: Compiler,
  operand: Expression,
  code: string,
  where: string,
): Evaluate<NodeSet | readonly NodeItem[]> {
  const { evaluate } = compiler.compile(operand);
  return (focus) => {
    const value = evaluate(focus);
    compiler.machine.at = operand.at;
    return value instanceof NodeSet ? value : nodesOf(value, code, where);
  };
}

export function compileSlash(compiler: Compiler, { operands: [left, right], at }: Expression): Operator {
  const mapped = mapping(compiler, compileNodes(compiler, left, 'XPTY0019', "before '/'"), right);
  if (staticTypeOf(right).item.kind === 'atomic') return mapped;
  return operator((focus) => {
    const items = itemsOf(mapped.evaluate(focus));
    const nodes = items.filter((item) => item instanceof NodeItem);
    if (nodes.length === 0) return sequenceOf(items);
    if (nodes.length < items.length) fail('XPTY0018', 'the last step of a path gave both nodes and other values', at);
    return sequenceOf(inDocumentOrder(nodes));
  });
}

const asNodeSet = (nodes: NodeSet | readonly NodeItem[]): NodeSet | undefined =>
  nodes instanceof NodeSet
    ? nodes
    : nodes.every(({ segment }) => isStored(segment))
      ? NodeSet.ofItems(nodes)
      : undefined;

export function compileSetOperation(compiler: Compiler, { op, operands }: Expression): Operator {
  const [left, right] = operands.map((operand) =>
    compileNodes(compiler, operand, 'XPTY0004', `as an operand of '${op}'`),
  );
  const combine = (a: NodeSet | readonly NodeItem[], b: NodeSet | readonly NodeItem[]): Sequence => {
    const [first, second] = a instanceof NodeSet || b instanceof NodeSet ? [asNodeSet(a), asNodeSet(b)] : [];
    if (first && second) return op === 'union' ? first.union(second) : first.keeping(second, op === 'intersect');
    const [own, others] = [itemsOf(a), itemsOf(b)] as NodeItem[][];
    if (op === 'union') return sequenceOf(inDocumentOrder([...own, ...others]));
    const byTree = new Map<Tree, Set<number>>();
    for (const { segment, node } of others) byTree.set(segment, (byTree.get(segment) ?? new Set()).add(node));
    const kept = own.filter(({ segment, node }) => (byTree.get(segment)?.has(node) === true) === (op === 'intersect'));
    return sequenceOf(inDocumentOrder(kept));
  };
  const count: Evaluate<number> = (focus) => {
    const [a, b] = [left(focus), right(focus)];
    // `count(. | $set) = count($set)` is how XPath 1.0 asks whether a node is in a set.
    const [first, second] = op === 'union' ? [asNodeSet(a), asNodeSet(b)] : [];
    return first && second ? first.sizeWith(second) : countOf(combine(a, b));
  };
  return operator((focus) => combine(left(focus), right(focus)), { count });
}
