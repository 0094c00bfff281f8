// Incremental validation: gives the same verdict as validating the whole edited document, but checks only what the edit
// can affect.

import type { Violation } from '../../protocol/errors.ts';
import { assess } from '../check/assessment.ts';
import { checkStandalone } from '../dtd/standalone.ts';
import type { Schema } from '../schema.ts';
import type { Span } from '../tree.ts';
import { type DoctypeFacts, Validator } from '../validator.ts';
import { AffectedNodes, type Subtree } from './affected-nodes.ts';
import { type Dangling, inOrder } from './dangling.ts';
import type { Difference } from './difference.ts';
import { checkIds } from './id-changes.ts';
import { KeyChanges } from './key-changes.ts';
import { unkeptSpans, ValueFinder } from './value-finder.ts';
import { DocumentVersion } from './version.ts';

export interface EditVerdict {
  /** At most 100 violations, in document order, with paths but no lines or columns. */
  violations: Violation[];
  /** All the IDREFs and keyrefs whose target the edit removed, in document order. Each is also a violation. */
  dangling: Dangling[];
}

/** Validates an edit. The old version must be valid. Caches are keyed by the `schema` object, so reuse the same one. */
export function checkEdit(difference: Difference, schema: Schema, facts: DoctypeFacts): EditVerdict {
  const before = new DocumentVersion(schema, difference.before, difference.kept, 'before');
  const after = new DocumentVersion(schema, difference.after, difference.kept, 'after');
  const validator = new Validator(schema, difference.after, facts);
  // The same places are checked in the old version too, only to learn which IDs and IDREFs they had.
  const recorder = new Validator(schema, difference.before, facts);

  const affected = new AffectedNodes(difference, before, after, validator);
  // An element that is in both versions is checked, without its descendants, if its tags or its children changed.
  for (const element of affected.continued) {
    const { assessment, isRetagged, isRefilled } = element;
    if (!isRetagged && !isRefilled) continue;
    // Its type is known already. This call is made to report an invalid xsi:nil, which the edit may have added.
    assess(validator, element.after, assessment.declaration);
    validator.checks.checkOwn(element.after, assessment);
    recorder.checks.checkOwn(element.before, assessment);
  }
  // The subtrees that the edit added, and those that it removed, are checked whole.
  checkSubtrees(validator, affected.entered);
  checkSubtrees(recorder, affected.left);

  const finder = new ValueFinder(difference, schema.isDtd);
  const dangling = checkIds(validator.references, recorder.references, after, finder);
  const scopes = affected.continued.filter(({ assessment }) => assessment.declaration?.constraints);
  const keys = scopes.length > 0 ? new KeyChanges(validator, affected, before, after, finder) : undefined;
  for (const scope of scopes) keys?.check(scope);
  if (schema.isDtd && facts.standalone) {
    const entered = affected.entered.map(({ element }): Span => [element, after.nodes.end(element)]);
    checkStandalone(validator, [...unkeptSpans(difference), ...entered], facts.standalone);
  }
  return {
    violations: validator.report.unplacedViolations(),
    dangling: inOrder(dangling.concat(keys?.dangling ?? [])),
  };
}

function checkSubtrees(validator: Validator, subtrees: Subtree[]): void {
  for (const { element, term } of subtrees) {
    // The term is the part of the parent's content model that the element matched. The root has none.
    if (term) validator.checkSubtree(element, term);
    else validator.checkRoot(element);
  }
}
