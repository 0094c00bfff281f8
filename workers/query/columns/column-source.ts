// Gets the columns of one expression. Nobody declares a column: it is built when evaluating node by node has cost about
// as much as building it will, and is then kept with its segment. A segment never changes, so a column is never stale.

import type { Segment } from '../../segment/segment.ts';
import { attempt } from '../errors.ts';
import type { Atomic } from '../items/atomic.ts';
import type { AtomicType } from '../items/atomic-types.ts';
import { cast } from '../items/casting.ts';
import type { Batch, Place } from './batches.ts';
import { Column } from './column.ts';
import { ColumnWriter } from './column-writer.ts';

/** Fewer nodes than this are simply evaluated. */
export const MIN_COLUMN_ROWS = 64;
/** Building a smaller column is quicker than asking the main thread whether another worker has. */
const MIN_SHARED_ROWS = 256;

/** A batch's rows of a column. */
export interface ColumnView {
  column: Column;
  /** For each node of the batch. */
  codes: Int32Array;
  /** The row of each node. Undefined if that is its index. */
  rows: Int32Array | undefined;
}

export interface ColumnExpression {
  /** Equal for expressions that give the same for every node, and only for them. */
  fingerprint: () => string;
  /** It reads nothing outside the node's own subtree, so that an edit elsewhere leaves its value alone. */
  isLocal: boolean;
  /** It gives only nodes, whose values are untyped. */
  isUntyped: boolean;
  valuesAt(segment: Segment, node: number): readonly Atomic[];
}

export class ColumnSource {
  readonly isUntyped: boolean;
  private readonly expression: ColumnExpression;

  constructor(expression: ColumnExpression) {
    this.expression = expression;
    this.isUntyped = expression.isUntyped;
  }

  /** From the list's column, or else from one that is made for just these nodes. With `type`, the values are cast to it. */
  view(batch: Batch, type?: AtomicType): ColumnView {
    const kept = this.keptView(batch, type, 1 / 4);
    if (kept) return kept;
    const column = new Column(this.write(batch.segment, batch.nodes, type));
    return { column, codes: column.arrays.codes, rows: undefined };
  }

  /**
   * From the list's column. Undefined until the nodes that have been asked for, in this and earlier queries, add up to
   * `share` times the list.
   */
  keptView({ segment, nodes, place }: Batch, type: AtomicType | undefined, share: number): ColumnView | undefined {
    if (!place || (place.segment !== segment && !this.expression.isLocal)) return undefined;
    const column = this.kept(place, type, nodes.length / share);
    if (!column) return undefined;
    const { codes } = column.arrays;
    const { rows } = place;
    if (!rows) return { column, codes, rows };
    const gathered = new Int32Array(rows.length);
    for (let index = 0; index < rows.length; index++) gathered[index] = codes[rows[index]];
    return { column, codes: gathered, rows };
  }

  private kept({ segment, list }: Place, type: AtomicType | undefined, demand: number): Column | undefined {
    const { derived } = segment;
    const key = `${this.expression.fingerprint()} ${type} ${list.kind} ${list.name} ${list.level}`;
    const known = derived.get(key);
    if (known instanceof Column) return known;
    let block = list.count >= MIN_SHARED_ROWS ? derived.findShared(key) : undefined;
    if (!block) {
      const allDemand = demand + (typeof known === 'number' ? known : 0);
      derived.set(key, allDemand);
      if (allDemand < list.count) return undefined;
      block = this.write(segment, segment.postings.run(list).starts, type);
      derived.share(key, block);
    }
    const column = new Column(block);
    derived.set(key, column);
    return column;
  }

  private write(segment: Segment, nodes: Int32Array, type: AtomicType | undefined): SharedArrayBuffer {
    const { valuesAt } = this.expression;
    const writer = new ColumnWriter();
    let node = 0;
    const evaluate = type
      ? () => valuesAt(segment, node).map((value) => cast(value, type))
      : () => valuesAt(segment, node);
    for (node of nodes) writer.add(attempt(evaluate));
    return writer.finish();
  }
}
