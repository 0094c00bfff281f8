// Gets the columns of one expression. Nobody declares a column: it is built when evaluating node by node has cost about
// as much as building it will, and is then kept with its segment. A segment never changes, so a column is never stale.
// See `column.ts` for what a column holds, and `batches.ts` for how nodes are matched with its rows.

import { spread } from '../../budget/spreading.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';
import { attempt } from '../errors.ts';
import type { Atomic } from '../items/atomic.ts';
import type { AtomicType } from '../items/atomic-types.ts';
import { cast } from '../items/casting.ts';
import { listHolding } from '../joins/lifted-path.ts';
import type { Expression } from '../plan/expressions.ts';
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
  /** For each node of the batch, its value's code in the column's dictionary. */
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
  /** A plan from which another worker can build the same column. */
  portable?: () => Expression | undefined;
}

export interface ColumnWork {
  kind: 'column';
  expression: Expression;
  type: AtomicType | undefined;
  /** The posting lists to build it for. The other worker finds each list from one of its nodes. */
  lists: { segment: string; node: number }[];
}

/** The share of a list that a sort, a grouping or an aggregate must need for its column to be built. */
const FRACTION_WORTH_BUILDING = 1 / 4;

export class ColumnSource {
  readonly isUntyped: boolean;
  private readonly expression: ColumnExpression;

  constructor(expression: ColumnExpression) {
    this.expression = expression;
    this.isUntyped = expression.isUntyped;
  }

  /** One for each batch. Idle workers help to build the columns, if there are many to build. */
  views(batches: Batch[], type?: AtomicType): ColumnView[] {
    const describe = (): { work: ColumnWork; isPortable: (job: number) => boolean } | undefined => {
      const expression = this.expression.portable?.();
      const lists = batches.map(({ segment, nodes }) => ({ segment: segment.id, node: nodes[0] }));
      const isPortable = (job: number): boolean => {
        const { segment, nodes, place } = batches[job];
        return (
          segment.derived.isShared &&
          place !== undefined &&
          nodes.length >= place.list.count * FRACTION_WORTH_BUILDING &&
          !(segment.derived.get(this.keyOf(place, type)) instanceof Column)
        );
      };
      return expression && { work: { kind: 'column', expression, type, lists }, isPortable };
    };
    return spread({
      count: batches.length,
      run: (job) => this.view(batches[job], type),
      describe,
      receive: (job, block: SharedArrayBuffer) => {
        this.cache(batches[job].place as Place, type, block);
        return this.view(batches[job], type);
      },
    });
  }

  /** For another worker's query: the column of the list that holds `node`. */
  buildFor(segment: Segment, node: number, type: AtomicType | undefined): SharedArrayBuffer {
    const list = listHolding(segment, node) as ListEntry;
    return this.write(segment, segment.postings.run(list).starts, type);
  }

  /** From the list's column, or else from one that is made for just these nodes. With `type`, the values are cast to it. */
  view(batch: Batch, type?: AtomicType): ColumnView {
    const kept = this.keptView(batch, type, FRACTION_WORTH_BUILDING);
    if (kept) return kept;
    const column = new Column(this.write(batch.segment, batch.nodes, type));
    return { column, codes: column.arrays.codes, rows: undefined };
  }

  /**
   * From the list's column. Undefined until the nodes that have been asked for, in this and earlier queries, add up to
   * `fraction` times the list.
   */
  keptView({ segment, nodes, place }: Batch, type: AtomicType | undefined, fraction: number): ColumnView | undefined {
    // An edited document uses the columns of the segment that it came from, if the edits cannot have changed the values.
    if (!place || (place.segment !== segment && !this.expression.isLocal)) return undefined;
    const column = this.findOrBuild(place, type, nodes.length / fraction);
    if (!column) return undefined;
    const { codes } = column.arrays;
    const { rows } = place;
    if (!rows) return { column, codes, rows };
    const gathered = new Int32Array(rows.length);
    for (let index = 0; index < rows.length; index++) gathered[index] = codes[rows[index]];
    return { column, codes: gathered, rows };
  }

  private keyOf({ list }: Place, type: AtomicType | undefined): string {
    return `${this.expression.fingerprint()} ${type} ${list.kind} ${list.name} ${list.level}`;
  }

  private findOrBuild(place: Place, type: AtomicType | undefined, demand: number): Column | undefined {
    const { segment, list } = place;
    const { derived } = segment;
    const key = this.keyOf(place, type);
    const known = derived.get(key);
    if (known instanceof Column) return known;
    const shared = list.count >= MIN_SHARED_ROWS ? derived.findShared(key) : undefined;
    if (shared) return this.cache(place, type, shared, false);
    const allDemand = demand + (typeof known === 'number' ? known : 0);
    derived.set(key, allDemand);
    return allDemand < list.count
      ? undefined
      : this.cache(place, type, this.write(segment, segment.postings.run(list).starts, type));
  }

  private cache(place: Place, type: AtomicType | undefined, block: SharedArrayBuffer, isNew = true): Column {
    const { derived } = place.segment;
    const key = this.keyOf(place, type);
    const column = new Column(block);
    derived.set(key, column);
    if (isNew) derived.share(key, block);
    return column;
  }

  private write(segment: Segment, nodes: Int32Array, type: AtomicType | undefined): SharedArrayBuffer {
    const { valuesAt } = this.expression;
    const writer = new ColumnWriter();
    let node = 0;
    const evaluate = type
      ? () => valuesAt(segment, node).map((value) => cast(value, type))
      : () => valuesAt(segment, node);
    // An error is recorded in its row, and raised only if a query reads that row.
    for (node of nodes) writer.add(attempt(evaluate));
    return writer.finish();
  }
}
