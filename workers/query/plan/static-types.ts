// A type that an expression's value is sure to have. It only serves to choose faster ways, and never raises an error.

import { Kind } from '../../nodes/node-table.ts';
import { builtInNamed } from '../functions/library.ts';
import { typeOf } from '../items/atomic.ts';
import { derivesFrom, isAtomicType } from '../items/atomic-types.ts';
import {
  ANY_ITEM,
  ANY_NODE,
  ANY_SEQUENCE,
  allowsMany,
  allowsNone,
  atomicType,
  type ItemType,
  type Occurrence,
  type SequenceType,
} from '../items/sequence-types.ts';
import { isItemSubtype } from '../items/subtypes.ts';
import { constructsNodes } from './dependencies.ts';
import type { Clause, Expression, ExpressionOf } from './expressions.ts';
import { forEachChild, mapClause } from './traversal.ts';

const BOOLEAN = atomicType('boolean');
const NODES: SequenceType = { item: ANY_NODE, occurrence: '*' };
const CONSTRUCTED_KINDS = {
  element: Kind.Element,
  attribute: Kind.Attribute,
  document: Kind.Document,
  text: Kind.Text,
  comment: Kind.Comment,
  instruction: Kind.Instruction,
  namespace: Kind.Namespace,
};
/** These give items of their first argument. */
const SELECTING_FUNCTIONS =
  /^fn:(?:head|tail|subsequence|reverse|remove|unordered|zero-or-one|one-or-more|exactly-one|sort|filter)$/;

const known = new WeakMap<Expression, SequenceType>();

export function staticTypeOf(expression: Expression): SequenceType {
  const type = known.get(expression) ?? infer(expression);
  known.set(expression, type);
  return type;
}

const many = ({ item }: SequenceType): SequenceType => ({ item, occurrence: '*' });
const occurrenceOf = (none: boolean, several: boolean): Occurrence => (several ? (none ? '*' : '+') : none ? '?' : '');

function infer(expression: Expression): SequenceType {
  const operand = (index: number): SequenceType => staticTypeOf(expression.operands[index]);
  switch (expression.op) {
    case 'literal':
      return atomicType(typeOf(expression.value));
    case 'sequence': {
      const types = expression.operands.map(staticTypeOf);
      return types.length === 0 ? { item: ANY_ITEM, occurrence: '0' } : many(types.reduce(either));
    }
    case 'range':
      return atomicType('integer', '*');
    case 'variable':
    case 'global':
      return expression.variable.type ?? ANY_SEQUENCE;
    case 'path':
      return { item: expression.steps.at(-1)?.test ?? ANY_NODE, occurrence: '*' };
    // Outside any focus, `/` and `.` stand for every document of the collection.
    case 'root':
    case 'union':
    case 'intersect':
    case 'except':
    case 'xpath1Id':
      return NODES;
    case 'slash':
    case 'simpleMap':
      return many(operand(1));
    case 'filter':
    case 'sorted':
      return many(operand(0));
    case 'once':
    case 'perNode':
      return operand(0);
    case 'and':
    case 'or':
    case 'generalComparison':
    case 'xpath1Comparison':
    case 'instanceOf':
    case 'castable':
      return BOOLEAN;
    case 'valueComparison':
    case 'nodeComparison':
      return atomicType('boolean', '?');
    case 'arithmetic':
    case 'unary':
      return atomicType('anyAtomicType', '?');
    case 'xpath1Conversion':
      return expression.to === 'firstNode' ? NODES : atomicType(expression.to === 'number' ? 'double' : expression.to);
    case 'treat':
      return expression.type;
    case 'cast':
      return isAtomicType(expression.type)
        ? atomicType(expression.type, expression.allowsEmpty ? '?' : '')
        : atomicType('string', '*');
    case 'if':
      return either(operand(1), operand(2));
    case 'flwor':
      return expression.clauses.every(({ op }) => op === 'let') ? operand(0) : many(operand(0));
    case 'call':
      return typeOfCall(expression);
    case 'userCall':
      return expression.callee.signature.result;
    case 'map':
    case 'array':
      return { item: { kind: expression.op }, occurrence: '' };
    case 'element':
    case 'attribute':
    case 'document':
    case 'text':
    case 'comment':
    case 'instruction':
    case 'namespace':
      return {
        item: { ...ANY_NODE, nodeKind: CONSTRUCTED_KINDS[expression.op] },
        occurrence: expression.op === 'text' ? '?' : '',
      };
    default:
      return ANY_SEQUENCE;
  }
}

function typeOfCall({ name, operands }: ExpressionOf<'call'>): SequenceType {
  if (name === 'fn:collection') return NODES;
  const { result } = builtInNamed(name).signature;
  return SELECTING_FUNCTIONS.test(name)
    ? { item: staticTypeOf(operands[0]).item, occurrence: result.occurrence }
    : result;
}

function either(a: SequenceType, b: SequenceType): SequenceType {
  const occurrence = occurrenceOf(
    allowsNone(a.occurrence) || allowsNone(b.occurrence),
    allowsMany(a.occurrence) || allowsMany(b.occurrence),
  );
  return {
    item: a.occurrence === '0' ? b.item : b.occurrence === '0' ? a.item : commonItemType(a.item, b.item),
    occurrence,
  };
}

function commonItemType(a: ItemType, b: ItemType): ItemType {
  if (isItemSubtype(a, b)) return b;
  if (isItemSubtype(b, a)) return a;
  if (a.kind === 'atomic' && b.kind === 'atomic') return { kind: 'atomic', name: 'anyAtomicType' };
  return a.kind === 'node' && b.kind === 'node' ? ANY_NODE : ANY_ITEM;
}

/** Sets the `type` of every variable that is bound inside the expression. It must run before any type is asked for. */
export function inferVariableTypes(expression: Expression): void {
  if (expression.op === 'flwor') {
    for (const clause of expression.clauses) {
      mapClause(clause, (inner) => {
        inferVariableTypes(inner);
        return inner;
      });
      setTypesOf(clause);
    }
    inferVariableTypes(expression.operands[0]);
    return;
  }
  if (expression.op === 'inlineFunction')
    for (const [index, parameter] of expression.parameters.entries())
      parameter.type = expression.signature.parameters[index];
  forEachChild(expression, inferVariableTypes);
}

function setTypesOf(clause: Clause): void {
  if (clause.op === 'let') clause.variable.type = staticTypeOf(clause.value);
  else if (clause.op === 'count') clause.variable.type = atomicType('integer');
  else if (clause.op === 'groupBy')
    for (const { variable, value } of clause.members) variable.type = many(staticTypeOf(value));
  else if (clause.op === 'for') {
    clause.variable.type = { item: staticTypeOf(clause.source).item, occurrence: clause.allowsEmpty ? '?' : '' };
    if (clause.position) clause.position.type = atomicType('integer');
  }
}

export const givesNodes = (expression: Expression): boolean => staticTypeOf(expression).item.kind === 'node';

/** As a predicate, a number selects by position. */
export function mayBeNumeric(expression: Expression): boolean {
  const { item, occurrence } = staticTypeOf(expression);
  if (occurrence === '0' || item.kind !== 'atomic') return occurrence !== '0' && item.kind === 'item';
  return item.name === 'anyAtomicType' || derivesFrom(item.name, 'numeric');
}

/** Whether two evaluations could be told apart by the identity of the nodes that they give. */
export function givesNewNodes(expression: Expression): boolean {
  return staticTypeOf(expression).item.kind !== 'atomic' && constructsNodes(expression);
}
