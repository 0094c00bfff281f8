// Indexes the identity constraints of one declaration by the last name in their selectors. A few elements can then be
// checked against only the constraints that could select them, however many others there are.

import type { ConstraintPath, IdentityConstraint } from '../components.ts';
import { testsPassedBy } from './selection.ts';

/** The name test that an element must pass for the path to select it. */
export const lastTestOf = ({ steps }: ConstraintPath): string => steps.at(-1) ?? '*';

/**
 * The path's last name test that is not `*`, or else `*`. Every selected element passes it, or is inside one that does.
 */
export const anchorOf = ({ steps }: ConstraintPath): string => steps.findLast((test) => test !== '*') ?? '*';

class ConstraintTable {
  private readonly constraints: IdentityConstraint[];
  private readonly names: Set<string>;
  /** For each name test, the indexes in `constraints` of the constraints that it anchors. */
  private readonly byTest = new Map<string, number[]>();

  constructor(constraints: IdentityConstraint[]) {
    this.constraints = constraints;
    const byName = new Map(constraints.map((constraint) => [constraint.name, constraint]));
    this.names = new Set(byName.keys());
    for (const [index, { selector, refer }] of constraints.entries()) {
      // A keyref is also affected by its key's elements. If the key is declared elsewhere, those could have any name.
      const keyTests = refer === undefined ? [] : (byName.get(refer)?.selector.paths.map(anchorOf) ?? ['*']);
      for (const test of new Set([...selector.paths.map(anchorOf), ...keyTests]))
        if (!this.byTest.get(test)?.push(index)) this.byTest.set(test, [index]);
    }
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /**
   * The constraints that may apply to elements with these names, in declaration order. Include the ancestors' names.
   */
  concerning(elementNames: string[]): IdentityConstraint[] {
    const tests = new Set([...new Set(elementNames)].flatMap(testsPassedBy));
    const indexes = new Set([...tests].flatMap((test) => this.byTest.get(test) ?? []));
    return [...indexes].sort((a, b) => a - b).map((index) => this.constraints[index]);
  }
}

const tables = new WeakMap<IdentityConstraint[], ConstraintTable>();

export function constraintTableOf(constraints: IdentityConstraint[]): ConstraintTable {
  const table = tables.get(constraints) ?? new ConstraintTable(constraints);
  tables.set(constraints, table);
  return table;
}
