// `sum`, `avg`, `min`, `max` and `distinct-values`, where their values are at hand without being listed.

import { type Aggregate, aggregateColumn } from '../../columns/aggregating.ts';
import { GroupMembers } from '../../columns/group-members.ts';
import { Grouping } from '../../columns/grouping.ts';
import type { Atomic } from '../../items/atomic.ts';
import { CODEPOINT } from '../../items/collations/collation.ts';
import { countOf, EMPTY, type Sequence } from '../../items/sequence.ts';
import { contextItem, ofContextItem, reference } from '../../plan/building.ts';
import { isColumnar } from '../../plan/columnar.ts';
import { CODEPOINT_COLLATION } from '../../plan/context.ts';
import type { Expression, ExpressionOf, Variable } from '../../plan/expressions.ts';
import { isPlainFor } from '../../plan/rewrites/simplify.ts';
import { staticTypeOf } from '../../plan/static-types.ts';
import { NodeSet } from '../../trees/node-set.ts';
import { batchesOf, compileColumn } from '../column-operators.ts';
import type { Compiler, Evaluate } from '../operator.ts';

const AGGREGATES = /^fn:(?:sum|avg|min|max|distinct-values)$/;

/** An argument as some items, and what is taken from each. */
interface Shape {
  items: Expression;
  value: Expression;
  /** The argument again, with another expression for its items. */
  over(items: Expression): Expression;
}

function shapeOf(argument: Expression): Shape | undefined {
  const { op, operands, at } = argument;
  const [first, second] = operands;
  if (op === 'simpleMap' || (op === 'slash' && staticTypeOf(second).item.kind === 'atomic'))
    return { items: first, value: second, over: (items) => ({ ...argument, operands: [items, second] }) };
  if (op !== 'flwor') {
    const { kind } = staticTypeOf(argument).item;
    return kind === 'node' || op === 'variable'
      ? { items: argument, value: contextItem(at), over: (items) => items }
      : undefined;
  }
  const [loop, another] = argument.clauses;
  const value = loop.op === 'for' && isPlainFor(loop) && !another ? ofContextItem(first, loop.variable) : undefined;
  if (!value || loop.op !== 'for') return undefined;
  return { items: loop.source, value, over: (source) => ({ ...argument, clauses: [{ ...loop, source }] }) };
}

/** For `$group/line/price`: the variable, and what is taken from each of its nodes. */
function fromVariable({ items, value }: Shape): { start: Expression; value: Expression } | undefined {
  if (items.op === 'variable') return { start: items, value };
  // From distinct nodes, steps to children cannot reach one node twice.
  const isToChildren =
    items.op === 'path' &&
    items.steps.every(({ axis, isAtAnyDepth }) => !isAtAnyDepth && (axis === 'child' || axis === 'attribute'));
  if (!isToChildren || items.operands[0].op !== 'variable') return undefined;
  const path = { ...items, operands: [contextItem(items.at)] };
  return {
    start: items.operands[0],
    value: value.op === 'contextItem' ? path : { op: 'simpleMap', operands: [path, value], at: items.at },
  };
}

/** Undefined unless the call is an aggregate that may have a shortcut. `plain` compiles it for another argument. */
export function compileAggregate(
  compiler: Compiler,
  call: ExpressionOf<'call'>,
  plain: (argument: Expression) => Evaluate,
): Evaluate | undefined {
  const { machine } = compiler;
  const { name, operands, context, at } = call;
  if (!AGGREGATES.test(name) || operands.length !== 1 || context.defaultCollation !== CODEPOINT_COLLATION)
    return undefined;
  const shape = machine.uses('columns') ? shapeOf(operands[0]) : undefined;
  if (!shape || !isColumnar(shape.value)) return undefined;
  const aggregate = name.slice('fn:'.length) as Aggregate | 'distinct-values';
  const items = compiler.compile(shape.items).evaluate;
  const source = compileColumn(compiler, shape.value);
  const held: Variable = { name: 'items', type: staticTypeOf(shape.items), isEager: true };
  const slot = compiler.slotOf(held);
  const oneByOne = plain(shape.over(reference(held, shape.items.at)));
  const isOfXPath1Numbers = shape.value.op === 'xpath1Conversion' && shape.value.operands[0].op === 'contextItem';

  const onColumns = (nodes: Sequence): Sequence | undefined => {
    const batches = batchesOf(nodes);
    const line = batches && machine.plan.lineAt(at);
    const result = line?.timing((): Sequence | undefined => {
      const grouping =
        batches &&
        Grouping.of(batches, aggregate === 'distinct-values' ? [{ source, collation: CODEPOINT, isSpread: true }] : []);
      if (aggregate === 'distinct-values') return grouping?.keys.map(([key]) => key as Atomic);
      return grouping && aggregateColumn(grouping, source, aggregate)(0);
    });
    if (!line || result === undefined) return undefined;
    line.ran('column', countOf(result));
    line.entriesRead += countOf(nodes);
    return result;
  };
  const evaluate: Evaluate = (focus) => {
    const nodes = items(focus);
    const isShared = nodes instanceof NodeSet && nodes.hasSharedSummary;
    const known = isShared ? (isOfXPath1Numbers ? ofSummary(aggregate, nodes) : undefined) : onColumns(nodes);
    if (known !== undefined) return known;
    machine.locals[slot] = nodes;
    return oneByOne(focus);
  };

  const ofGroup = aggregate === 'distinct-values' ? undefined : fromVariable(shape);
  if (!ofGroup || !isColumnar(ofGroup.value)) return evaluate;
  const members = compiler.compile(ofGroup.start).evaluate;
  const groupSource = compileColumn(compiler, ofGroup.value);
  return (focus) => {
    const nodes = members(focus);
    const result =
      nodes instanceof GroupMembers
        ? nodes.aggregate(groupSource, aggregate as Aggregate, ofGroup.value === shape.value)
        : undefined;
    if (result === undefined) return evaluate(focus);
    machine.plan.lineAt(at).ran('column', 1);
    return result;
  };
}

/** For the nodes along a sideways axis, whose summary is shared by all the nodes that the axis starts from. */
function ofSummary(aggregate: string, nodes: NodeSet): Sequence | undefined {
  const { size, summary } = nodes;
  if (size === 0) return aggregate === 'sum' ? 0n : EMPTY;
  if (aggregate === 'min' || aggregate === 'max')
    return summary.hasNaN(size) ? Number.NaN : summary.extreme(aggregate === 'min' ? 'least' : 'greatest', size);
  const sum = nodes.knownSum;
  return sum === undefined || aggregate === 'sum' ? sum : sum / size;
}
