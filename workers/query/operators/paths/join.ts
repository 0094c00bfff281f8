// A filter that a loop applies to the same items again and again, each time with another value to compare their keys with.
// It starts by filtering, which the value index may make cheap. Once that has cost as much as an index on the keys, it
// builds one: a hash join for equality, and a sort join for `<` and `>`.

import { workDone } from '../../../budget/task-budget.ts';
import { IntList } from '../../../nodes/int-list.ts';
import { attempt } from '../../errors.ts';
import type { Atomic } from '../../items/atomic.ts';
import { atomsOf } from '../../items/atomise.ts';
import { DeferredNodes } from '../../items/deferred-nodes.ts';
import { countOf, EMPTY, type Item, itemsOf, reserveItems, type Sequence } from '../../items/sequence.ts';
import { CODEPOINT_COLLATION } from '../../plan/context.ts';
import type { ExpressionOf, Join } from '../../plan/expressions.ts';
import { NodeSet } from '../../trees/node-set.ts';
import { MIRRORED } from '../../xpath1/values.ts';
import { KeyIndex } from '../key-index.ts';
import { focusOn } from '../machine.ts';
import type { Compiler } from '../operator.ts';

/** What setting up a filter costs, in the units of `workDone`, of which indexing one item takes about one. */
const FILTER_OVERHEAD = 200;
/** More matches than this are put in order only if something asks for them, and not just for their number. */
const FEW_MATCHES = 64;

interface Indexed {
  items: readonly Item[];
  keys: KeyIndex;
  /** The index of the item that each key belongs to. */
  owners: Int32Array;
  /** No item has several keys. */
  isSingle: boolean;
  /** The indexes of the items that have no key. They differ from no value, and so pass `not(key != value)`. */
  keyless: number[];
}

interface Joining {
  base: Sequence;
  work: number;
  /** Null if the keys cannot be indexed. */
  indexed?: Indexed | null;
}

export function compileJoin(
  compiler: Compiler,
  { operands: [, predicate] }: ExpressionOf<'filter'>,
  { keySide, isTentative }: Join,
  filter: (items: Sequence) => Sequence,
): (base: Sequence) => Sequence {
  const { machine } = compiler;
  const isNegated = predicate.op === 'call';
  const comparison = (isNegated ? predicate.operands[0] : predicate) as ExpressionOf<
    'generalComparison' | 'valueComparison'
  >;
  const isGeneral = comparison.op === 'generalComparison';
  const symbol = isNegated ? '=' : keySide === 0 ? comparison.operator : MIRRORED[comparison.operator];
  const [key, value] = [keySide, 1 - keySide].map((side) => compiler.compile(comparison.operands[side]).evaluate);
  const canIndex = comparison.context.defaultCollation === CODEPOINT_COLLATION;
  const latest = machine.perRun((): { joining?: Joining } => ({}));

  function build(base: Sequence): Indexed | undefined {
    const items = itemsOf(base);
    const keys: Atomic[] = [];
    const owners = new IntList(items.length);
    const keyless: number[] = [];
    let isSingle = true;
    for (const [index, item] of items.entries()) {
      const atoms = atomsOf(key(focusOn(item, index + 1, items.length)));
      isSingle &&= atoms.length <= 1;
      if (isNegated && atoms.length === 0) keyless.push(index);
      for (const atom of atoms) {
        keys.push(atom);
        owners.push(index);
      }
    }
    machine.plan.lineAt(predicate.at).entriesRead += keys.length;
    return isSingle || (isGeneral && !isNegated)
      ? { items, keys: new KeyIndex(keys, isGeneral), owners: owners.view(), isSingle, keyless }
      : undefined;
  }

  function probe({ items, keys, owners, isSingle, keyless }: Indexed, isOfNodes: boolean): Sequence | undefined {
    const values = atomsOf(value(undefined));
    if ((values.length > 1 && !isGeneral) || (isNegated && values.length !== 1)) return undefined;
    const found: ArrayLike<number>[] = [];
    for (const one of values) {
      const places = keys.find(symbol, one);
      if (!places) return undefined;
      if (places.length > 0) found.push(places);
    }
    if (found.length + keyless.length === 0) return EMPTY;
    const [places = []] = found;
    const isDistinct = found.length <= 1 && (isSingle || places.length === 1);
    const size = places.length + keyless.length;
    if (isDistinct && size === 1) return items[keyless[0] ?? owners[places[0]]];
    const list = (): Item[] => {
      const all = found.length <= 1 ? places : found.flatMap((some) => Array.from(some));
      reserveItems(all.length + keyless.length);
      const indexes = new Int32Array(all.length + keyless.length);
      for (let at = 0; at < all.length; at++) indexes[at] = owners[all[at]];
      indexes.set(keyless, all.length);
      indexes.sort();
      const matches: Item[] = [];
      for (let at = 0; at < indexes.length; at++) if (indexes[at] !== indexes[at - 1]) matches.push(items[indexes[at]]);
      return matches;
    };
    return isDistinct && isOfNodes && size > FEW_MATCHES ? new DeferredNodes(size, list) : list();
  }

  return (base) => {
    const state = latest();
    if (state.joining?.base !== base) state.joining = { base, work: 0 };
    const own = state.joining;
    if (own.indexed === undefined && canIndex && own.work > 0 && own.work >= countOf(base))
      own.indexed = machine.plan.lineAt(predicate.at).timing(() => attempt(() => build(base))) ?? null;
    const { indexed } = own;
    const matches = indexed && attempt(() => probe(indexed, base instanceof NodeSet));
    if (matches !== undefined && matches !== null) {
      const line = machine.plan.lineAt(predicate.at);
      line.ran(symbol === '=' ? 'hash join' : 'sort join', countOf(matches));
      line.estimate(indexed ? indexed.keys.likelyMatches(symbol) : 0);
      return matches;
    }
    const before = workDone();
    const kept = isTentative ? (attempt(() => filter(base)) ?? base) : filter(base);
    own.work += workDone() - before + FILTER_OVERHEAD;
    return kept;
  };
}
