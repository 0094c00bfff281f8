// Compares the check of an edit with full checks of the versions before and after it.

import { qualifiedName } from '../../../workers/nodes/names.ts';
import { pathOf } from '../../../workers/query/trees/node-path.ts';
import { segmentOf } from '../in-memory.ts';

/**
 * The old version need not keep the rules, so that every edit tests something. `missed` are the findings that the edit
 * brought and its check did not find, and `invented` those that it found and a full check of a new upload does not.
 */
export function newFindingsMissed(ruleSet, difference) {
  const { before, after, kept, opened } = difference;
  const rules = ruleSet.inPhase();
  const assertions = rules.plan.patterns.flatMap((pattern) => pattern.rules.flatMap((rule) => rule.assertions));
  const keyOf = ({ assertion }, node) => `${assertions.indexOf(assertion)} ${node}`;
  const movedTo = (node) => {
    const stretch = kept.find((one) => one.before <= node && node < one.before + one.count);
    return stretch ? node - stretch.before + stretch.after : opened.find((one) => one.before === node)?.after;
  };
  const old = new Set(rules.checkDocument(before, 0, true).findings.map((one) => keyOf(one, movedTo(one.node))));
  const full = rules.checkDocument(segmentOf(after.text.string(0, after.manifest.textBytes)), 0, true).findings;
  const found = rules.checkEdit(difference, true).findings;
  const outside = (findings, others) => {
    const keys = new Set(others.map((one) => keyOf(one, one.node)));
    return findings
      .filter((one) => !keys.has(keyOf(one, one.node)))
      .map(
        (one) =>
          `${one.assertion.source.parent.attribute('context')}: ${one.assertion.testText} at ${pathOf(one, qualifiedName)}`,
      );
  };
  const brought = full.filter((one) => !old.has(keyOf(one, one.node)));
  return { missed: outside(brought, found), invented: outside(found, full), count: brought.length };
}
