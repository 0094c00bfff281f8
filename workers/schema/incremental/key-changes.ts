// Checks key, unique and keyref on the elements around an edit. Only a row in or above a change can be another than it
// was, so those rows are read, and the rows with the same values are looked up.

import type { CheckContext } from '../check/assessment.ts';
import { constraintTableOf } from '../check/constraint-table.ts';
import { BROKEN, IdentityChecks, type Row } from '../check/identity.ts';
import { ElementLists, elementsIn } from '../check/selection.ts';
import type { IdentityConstraint } from '../components.ts';
import type { AffectedNodes, ContinuedElement, Subtree } from './affected-nodes.ts';
import { type Dangling, danglingField } from './dangling.ts';
import { candidatesFor, type ElementSource, KeyRows, selects } from './key-rows.ts';
import { surveyOf } from './schema-summary.ts';
import type { ValueFinder } from './value-finder.ts';
import type { DocumentVersion } from './version.ts';

/** The elements of one version that are in or above a change. */
class ReachedElements {
  readonly version: DocumentVersion;
  readonly rows: KeyRows;
  private readonly elements: ElementLists;

  constructor(version: DocumentVersion, continued: number[], subtrees: Subtree[]) {
    this.version = version;
    this.rows = new KeyRows(version);
    const inner = subtrees.flatMap(({ element }) => elementsIn(version.reader, element));
    this.elements = new ElementLists(version.reader, Int32Array.from(continued.concat(inner)).sort());
  }

  namesWithin(scope: number): string[] {
    const { nodes, reader } = this.version;
    return Array.from(this.elements.passing('*', scope, nodes.end(scope)), (element) => reader.nameOf(element));
  }

  /** Those in and at `scope` that the constraint could select. */
  candidates(scope: number, { selector }: IdentityConstraint): number[] {
    const source: ElementSource = (test, [first, last]) => Array.from(this.elements.passing(test, first, last));
    return candidatesFor(this.version, source, scope, selector);
  }
}

export class KeyChanges {
  readonly dangling: Dangling[] = [];
  private readonly context: CheckContext;
  private readonly finder: ValueFinder;
  private readonly identity: IdentityChecks;
  private readonly before: ReachedElements;
  private readonly after: ReachedElements;

  constructor(
    context: CheckContext,
    reach: AffectedNodes,
    before: DocumentVersion,
    after: DocumentVersion,
    finder: ValueFinder,
  ) {
    const continued = (side: 'before' | 'after'): number[] => reach.continued.map((element) => element[side]);
    this.context = context;
    this.finder = finder;
    this.identity = new IdentityChecks(context, after);
    this.before = new ReachedElements(before, continued('before'), reach.left);
    this.after = new ReachedElements(after, continued('after'), reach.entered);
  }

  check(scope: ContinuedElement): void {
    const names = this.before.namesWithin(scope.before).concat(this.after.namesWithin(scope.after));
    const constraints = constraintTableOf(scope.assessment.declaration?.constraints ?? []).concerning(names);
    for (const constraint of constraints) if (constraint.kind !== 'keyref') this.checkKey(scope, constraint);
    for (const constraint of constraints) if (constraint.kind === 'keyref') this.checkKeyref(scope, constraint);
  }

  private checkKey(scope: ContinuedElement, key: IdentityConstraint): void {
    for (const row of this.newRows(scope, key)) {
      if (this.context.report.isFull) return;
      const [first, ...repeats] = this.rowsOfScope(row, key, scope.after);
      for (const repeat of repeats) this.identity.refuseRepeat(repeat, first.element, key);
    }
  }

  private checkKeyref(scope: ContinuedElement, keyref: IdentityConstraint): void {
    const { before, after, context } = this;
    const key = surveyOf(context.schema).constraints.get(keyref.refer ?? '');
    if (!key) throw new Error(`the schema has no key ${keyref.refer}`);
    const oldKeys = before.rows.of(before.candidates(scope.before, key), key, scope.before);
    const wasKey = new Set(oldKeys.map(({ identity }) => identity));
    // A new key can break a reference too, by clashing with the key of another inner scope.
    const doubtful = distinct([
      ...this.newRows(scope, keyref),
      ...oldKeys,
      ...after.rows.of(after.candidates(scope.after, key), key, scope.after),
    ]);
    for (const row of doubtful) {
      const holders = this.holdersOf(row, key, scope.after);
      // Of the scopes that have the values, one must hold all the others.
      if (holders.length > 0 && holders[holders.length - 1] <= after.version.nodes.end(holders[0])) continue;
      for (const referrer of this.rowsOfScope(row, keyref, scope.after)) {
        this.identity.refuseReference(referrer, keyref);
        if (holders.length > 0 || !wasKey.has(row.identity)) continue;
        const fields = this.identity.fieldNodes(referrer, keyref);
        this.dangling.push(...fields.flatMap((node) => danglingField(after.version, node) ?? []));
      }
    }
  }

  /** One for each value that the reached elements have. Faults in their fields are reported. */
  private newRows(scope: ContinuedElement, constraint: IdentityConstraint): Row[] {
    const { after } = this;
    const rows = after
      .candidates(scope.after, constraint)
      .filter((element) => selects(after.version, scope.after, constraint.selector, element))
      .map((element) => this.identity.rowOf(element, constraint));
    return distinct(rows.filter((row) => row !== undefined && row !== BROKEN));
  }

  private rowsOfScope(row: Row, constraint: IdentityConstraint, scope: number): Row[] {
    return this.after.rows.equalTo(row, constraint, scope, this.finder).filter((other) => other.scope === scope);
  }

  /** The scopes, at or below `outer`, whose key has the values. They ascend. */
  private holdersOf(row: Row, key: IdentityConstraint, outer: number): number[] {
    const rows = this.after.rows.equalTo(row, key, outer, this.finder);
    return rows.map(({ scope }) => scope).sort((a, b) => a - b);
  }
}

const distinct = (rows: Row[]): Row[] => [...new Map(rows.map((row) => [row.identity, row])).values()];
