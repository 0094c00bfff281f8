// Writes the totals and the groups of a list.

import { spend } from '../../../budget/task-budget.ts';
import { XylemError } from '../../../protocol/errors.ts';
import { sortedRows } from '../../../query/items/row-order.ts';
import type { CompiledType } from '../../compiled-model.ts';
import type { GroupArguments, Selected } from '../../format/selections.ts';
import type { Path } from '../field-reader.ts';
import { type Grouping, oneGroup, splitGroups } from '../groups.ts';
import type { Part } from '../parts.ts';
import type { Reading } from '../reading.ts';
import { type Aggregate, type GroupTotals, totalsOf } from '../totals.ts';
import { compareValues, jsonOfValue, textOfValue, type Value } from '../values.ts';
import type { ReplyWriter, Write } from './reply-writer.ts';

type GroupOrder = (a: number, b: number) => number;

/** Missing values come last in either direction. */
function orderBy(valueFor: (group: number) => Value | undefined, isDescending: boolean): GroupOrder {
  return (left, right) => {
    const [a, b] = [valueFor(left), valueFor(right)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return isDescending ? compareValues(b, a) : compareValues(a, b);
  };
}

/** The totals of one grouping. Each is worked out once, however often it is selected or ordered by. */
class Totals {
  readonly grouping: Grouping;
  private readonly reading: Reading;
  private readonly known = new Map<string, GroupTotals>();

  constructor(reading: Reading, grouping: Grouping) {
    this.reading = reading;
    this.grouping = grouping;
  }

  of(aggregate: Aggregate, path: Path): GroupTotals {
    const key = `${aggregate} ${path.map(({ declared }) => declared.name).join('.')}`;
    const totals = this.known.get(key) ?? totalsOf(this.reading, this.grouping, path, aggregate);
    this.known.set(key, totals);
    return totals;
  }
}

export class SummaryWriter {
  private readonly reading: Reading;
  private readonly reply: ReplyWriter;
  private readonly type: CompiledType;
  private readonly matches: Part[];
  private readonly overall: Totals;

  constructor(reading: Reading, reply: ReplyWriter, type: CompiledType, matches: Part[]) {
    this.reading = reading;
    this.reply = reply;
    this.type = type;
    this.matches = matches;
    this.overall = new Totals(reading, oneGroup(matches));
  }

  /** For `sum`, `avg`, `min` or `max`. */
  writeTotals({ name, below }: Selected): void {
    this.totals(this.overall, name as Aggregate, [], below)(0);
  }

  writeGroups({ groups: args, below }: Selected): void {
    const { reading, reply, type } = this;
    const { by, offset, first = Number.POSITIVE_INFINITY } = args as GroupArguments;
    const paths = by.map(({ path }) => type.path(path));
    const grouping = by.reduce(
      (coarser, { period }, key) => splitGroups(reading, coarser, paths[key], period),
      oneGroup(this.matches),
    );
    const totals = new Totals(reading, grouping);
    const textsOf = (group: number): (string | null)[] =>
      grouping.keys[group].map((value, key) =>
        value === undefined ? null : textOfValue(value, paths[key][paths[key].length - 1]),
      );
    const write = reply.object<number>(below, (field) => {
      if (field.name === 'keys') return (group) => reply.value(textsOf(group));
      if (field.name === 'count') return (group) => reply.value(grouping.counts[group]);
      return this.totals(totals, field.name as Aggregate, [], field.below);
    });
    reply.list(this.inOrder(totals, args as GroupArguments, offset + first).slice(offset, offset + first), write);
  }

  /** The first `wanted` groups, at least. */
  private inOrder(totals: Totals, args: GroupArguments, wanted: number): number[] {
    const { keys, counts } = totals.grouping;
    const byKeys = (isDescending: boolean): GroupOrder[] =>
      args.by.map((_, key) => orderBy((group) => keys[group][key], isDescending));
    const given: GroupArguments['orderBy'] =
      args.orderBy.length > 0 ? args.orderBy : [{ by: 'count', path: [], isDescending: true }];
    const orders = given.flatMap(({ by, path, isDescending }) => {
      if (by === 'key') return byKeys(isDescending);
      const sums = by === 'sum' ? totals.of('sum', this.type.path(path)) : undefined;
      const numbers = sums ? sums.inOrder : counts;
      if (!numbers) return orderBy((sums as GroupTotals).of, isDescending);
      const sign = isDescending ? -1 : 1;
      return (a: number, b: number): number => sign * (numbers[a] - numbers[b]);
    });
    orders.push(...byKeys(false));
    const compare: GroupOrder = (a, b) => {
      spend(1);
      let order = 0;
      for (let at = 0; order === 0 && at < orders.length; at++) order = orders[at](a, b);
      return order;
    };
    return wanted === 0 ? [] : sortedRows(counts.length, compare, Math.min(wanted, counts.length));
  }

  private totals(totals: Totals, aggregate: Aggregate, above: Path, selected: Selected[]): Write<number> {
    const { reply } = this;
    return reply.object(selected, ({ name, below }) => {
      const field = (above.at(-1)?.target ?? this.type).field(name);
      const path = [...above, field];
      if (field.declared.kind === 'object') return this.totals(totals, aggregate, path, below);
      const own = totals.of(aggregate, path);
      return (group) => {
        const value = own.of(group);
        if (typeof value === 'number' && !Number.isFinite(value))
          reply.fail(() => new XylemError('LIMIT_EXCEEDED', `the sum of ${field.label} is too large for a Float`));
        else reply.write(value === undefined ? 'null' : jsonOfValue(value, field));
      };
    });
  }
}
