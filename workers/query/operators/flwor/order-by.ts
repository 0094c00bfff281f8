// Sorts tuples. If the output wants only the first few, those are picked out first, and the rest sorted only if need be.

import type { Atomic } from '../../items/atomic.ts';
import { rowOrder, sortedRows } from '../../items/row-order.ts';
import { reserveItems } from '../../items/sequence.ts';
import type { ClauseOf, Variable } from '../../plan/expressions.ts';
import type { Compiler } from '../operator.ts';
import { compileAtom } from '../values.ts';
import type { Link, Stage } from './stage.ts';

/** How many rows are picked when a later clause, and not the output, may end the tuples. */
const LIKELY_ENOUGH = 64;

interface Tuples {
  /** The slots of each tuple, end to end. */
  saved: unknown[];
  columns: (Atomic | undefined)[][];
}

export function compileOrderBy(compiler: Compiler, { keys, at }: ClauseOf<'orderBy'>, bound: Variable[]): Link {
  const { machine } = compiler;
  const keyOf = keys.map(({ value }) => compileAtom(compiler, value, 'an ordering key'));
  const slots = bound.map((variable) => compiler.slotOf(variable));
  const state = compiler.newSlot();
  let following: Stage;
  return {
    start() {
      machine.locals[state] = { saved: [], columns: keys.map(() => []) } satisfies Tuples;
    },
    before(next) {
      following = next;
      return (focus) => {
        const { locals } = machine;
        const { saved, columns } = locals[state] as Tuples;
        reserveItems(slots.length + keys.length);
        for (let index = 0; index < keyOf.length; index++) columns[index].push(keyOf[index](focus));
        for (const slot of slots) saved.push(locals[slot]);
        return false;
      };
    },
    finish(focus, output) {
      const { locals } = machine;
      const { saved, columns } = locals[state] as Tuples;
      const count = columns[0].length;
      const order = rowOrder(columns, keys);
      const likely = Number.isFinite(output.wanted)
        ? Math.max(1, output.wanted)
        : count > LIKELY_ENOUGH * 64
          ? LIKELY_ENOUGH
          : count;
      for (let done = 0, wanted = machine.uses('earlyExit') ? likely : count; done < count; wanted = count) {
        machine.at = at;
        const rows = sortedRows(count, order, wanted);
        machine.plan.lineAt(at).ran(rows.length < count ? 'top k' : 'sort', rows.length - done);
        for (; done < rows.length; done++) {
          for (const [index, slot] of slots.entries()) locals[slot] = saved[rows[done] * slots.length + index];
          if (following(focus, output)) return;
        }
      }
    },
  };
}
