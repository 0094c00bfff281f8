// The operators that run on columns when they are given many stored nodes, and otherwise node by node.

import { Kind } from '../../nodes/node-table.ts';
import { Batches } from '../columns/batches.ts';
import { ColumnSource, MIN_COLUMN_ROWS } from '../columns/column-source.ts';
import { GroupMembers } from '../columns/group-members.ts';
import { Grouping } from '../columns/grouping.ts';
import { sortByColumns } from '../columns/sorting.ts';
import { atomsOf, typedValueOf } from '../items/atomise.ts';
import { collationFor } from '../items/collations/collations.ts';
import { rowOrder, sortedRows } from '../items/row-order.ts';
import { EMPTY, itemsOf, NodeItem, type Sequence } from '../items/sequence.ts';
import { fingerprintOf, isLocal } from '../plan/columnar.ts';
import type { ClauseOf, Expression, ExpressionOf } from '../plan/expressions.ts';
import { portable } from '../plan/portable.ts';
import { staticTypeOf } from '../plan/static-types.ts';
import { NodeSet } from '../trees/node-set.ts';
import { focusOn } from './machine.ts';
import { type Compiler, type Operator, operator } from './operator.ts';
import { compileAtom } from './values.ts';

/** For an expression that `isColumnar`. */
export function compileColumn(compiler: Compiler, expression: Expression): ColumnSource {
  const { item } = staticTypeOf(expression);
  // It has locals of its own, since a column may be needed after the function that asked for it has returned.
  let evaluate: Operator['evaluate'] | undefined;
  return new ColumnSource({
    fingerprint: () => fingerprintOf(expression),
    portable: () => (compiler.machine.uses('spread') ? portable(expression, () => undefined) : undefined),
    isLocal: isLocal(expression),
    isUntyped: item.kind === 'node' && item.nodeKind !== null && item.nodeKind <= Kind.Text,
    valuesAt(segment, node) {
      evaluate ??= compiler.compileAlone(expression).evaluate;
      const value = evaluate({ segment, node, position: 1, size: 1 });
      if (typeof value !== 'object') return [value];
      return value instanceof NodeItem ? [typedValueOf(value.segment, value.node)] : atomsOf(value);
    },
  });
}

/** Undefined unless the items are enough stored nodes for columns to pay. */
export function batchesOf(items: Sequence): Batches | undefined {
  return items instanceof NodeSet && items.size >= MIN_COLUMN_ROWS ? Batches.of(items) : undefined;
}

export function compileSorted(
  compiler: Compiler,
  { operands: [base, ...values], directions, at }: ExpressionOf<'sorted'>,
): Operator {
  const { machine } = compiler;
  const { evaluate } = compiler.compile(base);
  const keys = values.map((value, index) => ({ ...directions[index], source: compileColumn(compiler, value) }));
  const keyOf = compiler.inLoop(() => values.map((value) => compileAtom(compiler, value, 'an ordering key')));
  return operator((focus) => {
    const source = evaluate(focus);
    const line = machine.plan.lineAt(at);
    const sorted = line.timing(() => {
      const batches = batchesOf(source);
      return batches && sortByColumns(batches, keys, line);
    });
    if (sorted) {
      line.ran('column', 0);
      line.estimate(sorted.size);
      return sorted;
    }
    const items = itemsOf(source);
    const columns = keyOf.map((key) => items.map((item) => key(focusOn(item, 1, 1))));
    machine.at = at;
    line.ran('sort', items.length);
    return line.timing(() =>
      sortedRows(items.length, rowOrder(columns, directions), items.length).map((row) => items[row]),
    );
  });
}

/** Gives the groups of some nodes, and sets a clause's variables for each. Undefined if the nodes have to be grouped one by one. */
export function compileColumnGroups(
  compiler: Compiler,
  { columns = [], keys, members: [members], at }: ClauseOf<'groupBy'>,
): (nodes: Sequence) => { count: number; bind: (group: number) => void } | undefined {
  const { machine } = compiler;
  const groupingKeys = columns.map(({ value, isSpread }, index) => ({
    source: compileColumn(compiler, value),
    collation: collationFor(keys[index].collation),
    isSpread,
  }));
  const keySlots = keys.map(({ variable }) => compiler.slotOf(variable));
  const membersSlot = members && compiler.slotOf(members.variable);
  return (nodes) => {
    const line = machine.plan.lineAt(at);
    const grouping = line.timing(() => {
      const batches = batchesOf(nodes);
      return batches && Grouping.of(batches, groupingKeys);
    });
    if (!grouping) return undefined;
    line.operators.add('column');
    line.ran('hash group', grouping.sizes.length);
    line.entriesRead += grouping.groups.length;
    line.estimate(grouping.estimatedGroups);
    const membersOf = GroupMembers.reader(grouping);
    const bind = (group: number): void => {
      const { locals } = machine;
      for (let key = 0; key < keySlots.length; key++) locals[keySlots[key]] = grouping.keys[group][key] ?? EMPTY;
      if (membersSlot !== undefined) locals[membersSlot] = membersOf(group);
    };
    return { count: grouping.sizes.length, bind };
  };
}
