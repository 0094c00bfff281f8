// https://www.w3.org/TR/xquery-31/#id-windows

import { spend } from '../../../budget/task-budget.ts';
import { EMPTY, type Item, itemsOf, type Sequence, sliceOf } from '../../items/sequence.ts';
import type { ClauseOf, WindowCondition } from '../../plan/expressions.ts';
import { compileCondition } from '../control.ts';
import type { Focus } from '../machine.ts';
import type { Compiler } from '../operator.ts';
import type { Link } from './stage.ts';

interface Edge {
  /** Binds the condition's variables for the item at this index. */
  bind(items: readonly Item[], index: number): void;
  holds(focus: Focus, items: readonly Item[], index: number): boolean;
}

function compileEdge(compiler: Compiler, { current, position, previous, next, when }: WindowCondition): Edge {
  const { machine } = compiler;
  const [own, before, after, place] = [current, previous, next, position].map(
    (variable) => variable && compiler.slotOf(variable),
  );
  const test = compiler.inLoop(() => compileCondition(compiler, when));
  const bind: Edge['bind'] = (items, index) => {
    const { locals } = machine;
    if (own !== undefined) locals[own] = items[index];
    if (before !== undefined) locals[before] = items[index - 1] ?? EMPTY;
    if (after !== undefined) locals[after] = items[index + 1] ?? EMPTY;
    if (place !== undefined) locals[place] = BigInt(index + 1);
  };
  return {
    bind,
    holds(focus, items, index) {
      spend(1);
      bind(items, index);
      return test(focus);
    },
  };
}

export function compileWindow(
  compiler: Compiler,
  clause: ClauseOf<'window'>,
  check: (window: Sequence) => Sequence,
): Link {
  const { evaluate } = compiler.compile(clause.source);
  const slot = compiler.slotOf(clause.variable);
  const start = compileEdge(compiler, clause.start);
  const end = clause.end && compileEdge(compiler, clause.end);

  /** The index of the last item of the window that starts at `first`. It is past the items if the window never ends. */
  function lastOf(focus: Focus, items: readonly Item[], first: number): number {
    let last = first;
    if (end) while (last < items.length && !end.holds(focus, items, last)) last++;
    else while (last + 1 < items.length && !start.holds(focus, items, last + 1)) last++;
    return last;
  }

  return {
    before: (next) => (focus, output) => {
      const items = itemsOf(evaluate(focus));
      for (let first = 0; first < items.length; first++) {
        if (!start.holds(focus, items, first)) continue;
        const found = lastOf(focus, items, first);
        const last = Math.min(found, items.length - 1);
        if (found === last || !clause.needsEnd) {
          start.bind(items, first);
          end?.bind(items, last);
          compiler.machine.locals[slot] = check(sliceOf(items, first, last + 1));
          if (next(focus, output)) return true;
        }
        if (!clause.isSliding) first = last;
      }
      return false;
    },
  };
}
