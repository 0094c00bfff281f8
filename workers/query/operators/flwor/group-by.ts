// Groups tuples in hash tables. The groups come out in the order of their first tuples.

import { spend } from '../../../budget/task-budget.ts';
import { collationFor } from '../../items/collations/collations.ts';
import { type GroupKey, GroupNumbers } from '../../items/group-numbers.ts';
import { appendItems, EMPTY, type Item, type Sequence, sequenceOf } from '../../items/sequence.ts';
import type { Clause, ClauseOf, Variable } from '../../plan/expressions.ts';
import { compileColumnGroups } from '../column-operators.ts';
import type { Compiler } from '../operator.ts';
import { compileAtom } from '../values.ts';
import type { Link, Stage } from './stage.ts';

interface Groups {
  numbers: GroupNumbers;
  groups: { keys: GroupKey[]; members: Item[][] }[];
  /** Set if the groups were made from columns instead. */
  fromColumns?: { count: number; bind: (group: number) => void };
}

/** The clause's state is in the slot of a variable that stands for it. */
const states = new WeakMap<Clause, Variable>();

function stateSlot(compiler: Compiler, clause: Clause): number {
  const variable = states.get(clause) ?? { name: 'groups' };
  states.set(clause, variable);
  return compiler.slotOf(variable);
}

/** For the loop before a clause that has `columns`: tries to group all its nodes at once, and says whether it did. */
export function offerToColumns(compiler: Compiler, clause: ClauseOf<'groupBy'>): (nodes: Sequence) => boolean {
  const groupsOf = compileColumnGroups(compiler, clause);
  const state = stateSlot(compiler, clause);
  return (nodes) => {
    const groups = compiler.machine.locals[state] as Groups;
    groups.fromColumns = groupsOf(nodes);
    return groups.fromColumns !== undefined;
  };
}

export function compileGroupBy(compiler: Compiler, clause: ClauseOf<'groupBy'>): Link {
  const { machine } = compiler;
  const collations = clause.keys.map(({ collation }) => collationFor(collation));
  const keyOf = clause.keys.map(({ value }) => compileAtom(compiler, value, 'a grouping key'));
  const memberOf = clause.members.map(({ value }) => compiler.compile(value).evaluate);
  const [keySlots, memberSlots] = [clause.keys, clause.members].map((all) =>
    all.map(({ variable }) => compiler.slotOf(variable)),
  );
  const state = stateSlot(compiler, clause);
  let following: Stage;
  return {
    start() {
      machine.locals[state] = { numbers: new GroupNumbers(collations), groups: [] } satisfies Groups;
    },
    before(next) {
      following = next;
      return (focus) => {
        const { numbers, groups } = machine.locals[state] as Groups;
        const keys = keyOf.map((evaluate) => evaluate(focus));
        const number = numbers.numberOf(keys);
        groups[number] ??= { keys, members: memberOf.map(() => []) };
        const { members } = groups[number];
        for (let index = 0; index < members.length; index++) appendItems(members[index], memberOf[index](focus));
        return false;
      };
    },
    finish(focus, output) {
      const { locals } = machine;
      const { groups, fromColumns } = locals[state] as Groups;
      for (let group = 0; fromColumns && group < fromColumns.count; group++) {
        spend(1);
        fromColumns.bind(group);
        if (following(focus, output)) return;
      }
      machine.plan.lineAt(clause.at).ran('hash group', groups.length);
      for (const { keys, members } of groups) {
        spend(1);
        for (const [index, slot] of keySlots.entries()) locals[slot] = keys[index] ?? EMPTY;
        for (const [index, slot] of memberSlots.entries()) locals[slot] = sequenceOf(members[index]);
        if (following(focus, output)) return;
      }
    },
  };
}
