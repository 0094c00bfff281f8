import { spend } from '../../budget/task-budget.ts';
import { fail } from '../errors.ts';
import { type Atomic, Untyped } from '../items/atomic.ts';
import { atomise, atomsOf } from '../items/atomise.ts';
import { CODEPOINT } from '../items/collations/collation.ts';
import { collationFor } from '../items/collations/collations.ts';
import { compareGenerally, compareValues } from '../items/comparison.ts';
import { describeMismatch } from '../items/matching.ts';
import { IntegerRange } from '../items/range.ts';
import {
  countOf,
  EMPTY,
  isItemArray,
  itemAt,
  LazySequence,
  NodeItem,
  type Sequence,
  someItem,
} from '../items/sequence.ts';
import { ANY_NODE } from '../items/sequence-types.ts';
import type { ExpressionOf } from '../plan/expressions.ts';
import type { Comparison } from '../syntax/syntax.ts';
import { compareNodes } from '../trees/addresses.ts';
import { NodeSet } from '../trees/node-set.ts';
import { MIRRORED } from '../xpath1/values.ts';
import { KeyIndex } from './key-index.ts';
import { booleanOperator, type Compiler, type Evaluate, type Operator, operator } from './operator.ts';
import { compileAtom } from './values.ts';

/** Going through fewer values is quicker than indexing them. */
const MIN_INDEXED_VALUES = 16;

const isMany = (sequence: Sequence): boolean => isItemArray(sequence) || sequence instanceof LazySequence;

export function compileComparison(
  compiler: Compiler,
  expression: ExpressionOf<'valueComparison' | 'generalComparison'>,
): Operator {
  const { machine } = compiler;
  const { operator: symbol, operands, context, at } = expression;
  const collation = collationFor(context.defaultCollation);
  if (expression.op === 'valueComparison') {
    const [left, right] = operands.map((operand) => compileAtom(compiler, operand, 'an operand of a value comparison'));
    const compare: Evaluate<boolean | undefined> = (focus) => {
      const a = left(focus);
      const b = a === undefined ? undefined : right(focus);
      machine.at = at;
      return a === undefined || b === undefined ? undefined : compareValues(symbol, a, b, collation);
    };
    return operator((focus) => compare(focus) ?? EMPTY, { test: (focus) => compare(focus) === true });
  }

  const [left, right] = operands.map((operand) => compiler.compile(operand).evaluate);
  const holds = (a: Atomic, b: Atomic): boolean => compareGenerally(symbol, a, b, collation, context.namespaces);
  const isIndexed = machine.uses('joins') && collation === CODEPOINT && symbol !== '!=';
  const [leftSide, rightSide] = [symbol, MIRRORED[symbol]].map((own) =>
    machine.perRun(() => new ComparedSide(own, isIndexed)),
  );
  return booleanOperator((focus) => {
    const first = left(focus);
    const second = right(focus);
    machine.at = at;
    if (isMany(first) || isMany(second)) {
      if (countOf(first) === 0 || countOf(second) === 0) return false;
      const known =
        countOf(first) > countOf(second) ? leftSide().compare(first, second) : rightSide().compare(second, first);
      if (known !== undefined) {
        if (!(first instanceof IntegerRange || second instanceof IntegerRange))
          machine.plan.lineAt(at).ran(symbol === '=' ? 'hash join' : 'sort join', Number(known));
        return known;
      }
    }
    const a = atomise(first);
    const b = atomise(second);
    if (!isMany(a) && !isMany(b)) return holds(a as Atomic, b as Atomic);
    return someItem(a, (one) => someItem(b, (other) => holds(one as Atomic, other as Atomic)));
  });
}

/** The larger side of a general comparison. If a loop brings the same one again, it is indexed: this is a semi-join. */
class ComparedSide {
  private readonly symbol: Comparison;
  private readonly mayIndex: boolean;
  private latest: Sequence | undefined;
  private index: KeyIndex | undefined;

  /** `symbol` is the comparison as it reads with this side on the left. */
  constructor(symbol: Comparison, mayIndex: boolean) {
    this.symbol = symbol;
    this.mayIndex = mayIndex;
  }

  /** Undefined where the values have to be compared pair by pair. */
  compare(own: Sequence, other: Sequence): boolean | undefined {
    if (own instanceof IntegerRange && typeof other === 'bigint') return this.compareRange(own, other);
    if (!this.mayIndex || own instanceof IntegerRange) return undefined;
    if (own instanceof NodeSet && own.hasSharedSummary && this.symbol === '=') return hasSomeText(own, other);
    if (countOf(own) < MIN_INDEXED_VALUES) return undefined;
    if (own !== this.latest) {
      this.latest = own;
      this.index = undefined;
      return undefined;
    }
    this.index ??= new KeyIndex(atomsOf(own), true);
    for (const value of atomsOf(other)) {
      spend(1);
      const matches = this.index.find(this.symbol, value);
      if (!matches || matches.length > 0) return matches && true;
    }
    return false;
  }

  private compareRange(range: IntegerRange, value: bigint): boolean {
    const ends = [range.first, range.at(range.size - 1)];
    if (this.symbol === '=') return ends[0] <= value && value <= ends[1];
    return ends.some((end) => compareValues(this.symbol, end, value, CODEPOINT));
  }
}

/** For the nodes along a sideways axis, which are another set from each node. Undefined unless `other` is all text. */
function hasSomeText({ summary, size }: NodeSet, other: Sequence): boolean | undefined {
  const texts = atomsOf(other).map((value) => (value instanceof Untyped ? value.value : value));
  return texts.every((text) => typeof text === 'string')
    ? texts.some((text) => summary.hasText(text, size))
    : undefined;
}

export function compileNodeComparison(
  compiler: Compiler,
  { operator: symbol, operands }: ExpressionOf<'nodeComparison'>,
): Operator {
  const [left, right] = operands.map((operand): Evaluate<NodeItem | undefined> => {
    const { evaluate } = compiler.compile(operand);
    return (focus) => {
      const value = evaluate(focus);
      const node = itemAt(value, 0);
      if (node === undefined || (node instanceof NodeItem && countOf(value) === 1)) return node;
      const found = describeMismatch(value, { item: ANY_NODE, occurrence: '?' });
      fail('XPTY0004', `expected at most one node as an operand of '${symbol}', found ${found}`, operand.at);
    };
  });
  return operator((focus) => {
    const a = left(focus);
    const b = right(focus);
    if (!a || !b) return EMPTY;
    if (symbol === 'is') return a.segment === b.segment && a.node === b.node;
    return symbol === '<<' ? compareNodes(a, b) < 0 : compareNodes(a, b) > 0;
  });
}
