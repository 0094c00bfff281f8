import type { Atomic } from './atomic.ts';
import type { Collation } from './collations/collation.ts';
import { ValueTable } from './keys.ts';
import { reserveItems } from './sequence.ts';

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
