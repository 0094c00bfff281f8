// Checks key, unique and keyref constraints after an edit. A row's values can change only if its element is inside the
// edit or is an ancestor of it. So only those rows are read, and other rows with the same values are looked up.

import type { CheckContext } from '../check/assessment.ts';
import { constraintTableOf } from '../check/constraint-table.ts';
import { BROKEN, IdentityChecks, type Row } from '../check/identity.ts';
import { ElementLists, elementsIn } from '../check/selection.ts';
import type { IdentityConstraint } from '../components.ts';
import type { AffectedNodes, ContinuedElement, Subtree } from './affected-nodes.ts';
import { type Dangling, danglingField } from './dangling.ts';
import { candidatesFor, type ElementSource, KeyRows, selects } from './key-rows.ts';
import { summaryOf } from './schema-summary.ts';
import type { ValueFinder } from './value-finder.ts';
import type { DocumentVersion } from './version.ts';

/** The elements of one version that are inside a change or are ancestors of one. */
class AffectedElements {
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

  /** Those of these elements, at or below `scope`, that the constraint could select. */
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
  private readonly before: AffectedElements;
  private readonly after: AffectedElements;

  constructor(
    context: CheckContext,
    affected: AffectedNodes,
    before: DocumentVersion,
    after: DocumentVersion,
    finder: ValueFinder,
  ) {
    const continued = (side: 'before' | 'after'): number[] => affected.continued.map((element) => element[side]);
    this.context = context;
    this.finder = finder;
    this.identity = new IdentityChecks(context, after);
    this.before = new AffectedElements(before, continued('before'), affected.left);
    this.after = new AffectedElements(after, continued('after'), affected.entered);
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
    const key = summaryOf(context.schema).constraints.get(keyref.refer ?? '');
    if (!key) throw new Error(`the schema has no key ${keyref.refer}`);
    const oldKeys = before.rows.of(before.candidates(scope.before, key), key, scope.before);
    const wasKey = new Set(oldKeys.map(({ identity }) => identity));
    // Check new keys too: one can break a reference by conflicting with the key of another inner scope.
    const doubtful = distinct([
      ...this.newRows(scope, keyref),
      ...oldKeys,
      ...after.rows.of(after.candidates(scope.after, key), key, scope.after),
    ]);
    for (const row of doubtful) {
      const holders = this.holdersOf(row, key, scope.after);
      // The key is visible only if one of the scopes that have these values contains all the others.
      if (holders.length > 0 && holders[holders.length - 1] <= after.version.nodes.end(holders[0])) continue;
      for (const referrer of this.rowsOfScope(row, keyref, scope.after)) {
        this.identity.refuseReference(referrer, keyref);
        if (holders.length > 0 || !wasKey.has(row.identity)) continue;
        const fields = this.identity.fieldNodes(referrer, keyref);
        this.dangling.push(...fields.flatMap((node) => danglingField(after.version, node) ?? []));
      }
    }
  }

  /** The rows of the affected elements, one for each distinct value. Errors in their fields are reported. */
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

  /** The scopes at or below `outer` whose key has the row's values, in document order. */
  private holdersOf(row: Row, key: IdentityConstraint, outer: number): number[] {
    const rows = this.after.rows.equalTo(row, key, outer, this.finder);
    return rows.map(({ scope }) => scope).sort((a, b) => a - b);
  }
}

const distinct = (rows: Row[]): Row[] => [...new Map(rows.map((row) => [row.identity, row])).values()];
