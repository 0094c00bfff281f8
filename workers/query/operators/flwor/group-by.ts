// Groups tuples in hash tables. The groups come out in the order of their first tuples.

import { spend } from '../../../budget/task-budget.ts';
import type { Atomic } from '../../items/atomic.ts';
import type { Collation } from '../../items/collation.ts';
import { collationFor } from '../../items/collations.ts';
import { ValueTable } from '../../items/keys.ts';
import { appendItems, EMPTY, type Item, reserveItems, sequenceOf } from '../../items/sequence.ts';
import type { ClauseOf } from '../../plan/expressions.ts';
import type { Compiler } from '../operator.ts';
import { compileAtom } from '../values.ts';
import type { Link, Stage } from './stage.ts';

export type GroupKey = Atomic | undefined;

/** The groups whose first keys are the same, by their next key. */
interface Branch {
  byKey?: ValueTable<Branch>;
  withoutKey?: Branch;
  group?: number;
}

/** Numbers the distinct combinations of keys from 0, in the order in which they first come. */
export class GroupNumbers {
  count = 0;
  private readonly collations: Collation[];
  private readonly root: Branch = {};

  constructor(collations: Collation[]) {
    this.collations = collations;
  }

  numberOf(keys: GroupKey[]): number {
    let branch = this.root;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      let next = key === undefined ? branch.withoutKey : branch.byKey?.get(key);
      if (!next) {
        reserveItems(8);
        next = {};
        if (key === undefined) branch.withoutKey = next;
        else {
          branch.byKey ??= new ValueTable(this.collations[index]);
          branch.byKey.set(key, next);
        }
      }
      branch = next;
    }
    branch.group ??= this.count++;
    return branch.group;
  }
}

interface Groups {
  numbers: GroupNumbers;
  groups: { keys: GroupKey[]; members: Item[][] }[];
}

export function compileGroupBy(compiler: Compiler, clause: ClauseOf<'groupBy'>): Link {
  const { machine } = compiler;
  const collations = clause.keys.map(({ collation }) => collationFor(collation));
  const keyOf = clause.keys.map(({ value }) => compileAtom(compiler, value, 'a grouping key'));
  const memberOf = clause.members.map(({ value }) => compiler.compile(value).evaluate);
  const [keySlots, memberSlots] = [clause.keys, clause.members].map((all) =>
    all.map(({ variable }) => compiler.slotOf(variable)),
  );
  const state = compiler.newSlot();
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
      const { groups } = locals[state] as Groups;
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
