// Checks an edit by running only the assertions that it can change, at only the nodes where it can change them. If the old
// version kept the rules, that finds every violation that a check of the whole new version would.

import { spend } from '../../budget/task-budget.ts';
import { NodeTest } from '../../query/trees/node-test.ts';
import type { Difference } from '../../schema/incremental/difference.ts';
import type { Segment } from '../../segment/segment.ts';
import type { Alternative, Assertion, Pattern, Rule } from '../rule-plan.ts';
import type { Check } from '../run/check.ts';
import type { LabelPath, LabelPaths } from '../run/label-paths.ts';
import { focusAt } from '../run/rule-operators.ts';
import { Changes } from './changes.ts';
import { contextNodes, DOCUMENT, type Read, readsOf } from './reads.ts';

const knownReads = new WeakMap<Alternative | Assertion, Read[]>();

function readsOfMatching(alternative: Alternative): Read[] {
  const { steps, condition, selection } = alternative;
  const reads =
    knownReads.get(alternative) ??
    (condition ? readsOf(condition, [contextNodes(steps)]) : selection ? readsOf(selection.quick, [DOCUMENT]) : []);
  knownReads.set(alternative, reads);
  return reads;
}

function readsOfTest(assertion: Assertion, { alternatives, lets }: Rule): Read[] {
  const reads =
    knownReads.get(assertion) ??
    readsOf(
      assertion.test,
      alternatives.map(({ steps }) => contextNodes(steps)),
      lets,
    );
  knownReads.set(assertion, reads);
  return reads;
}

/** How far from the edit a node can be, in levels up to an opened ancestor, and still be affected. -1 for not at all. */
interface Reaches {
  matching: number;
  assertions: number[];
  greatest: number;
}

export class EditCheck {
  private readonly check: Check;
  private readonly paths: LabelPaths;
  private readonly segment: Segment;
  private readonly changes: Changes;
  private readonly reaches = new Map<Rule, Reaches>();
  private readonly childPath: (parent: LabelPath, node: number) => LabelPath;

  constructor(check: Check, paths: LabelPaths, difference: Difference) {
    this.check = check;
    this.paths = paths;
    this.segment = difference.after;
    this.changes = new Changes(difference, paths);
    this.childPath = paths.readerOf(this.segment);
  }

  run(patterns: Pattern[]): void {
    const { check, changes, segment } = this;
    for (const { node, path } of changes.added) check.subtree(this.paths, segment, 0, node, path);
    const suspects = new Set(changes.opened.keys());
    const tests = new Map<string, NodeTest>();
    for (const rule of patterns.flatMap(({ rules }) => rules)) {
      if (this.reachesOf(rule).greatest <= 0) continue;
      for (const { steps } of rule.alternatives) {
        const { nodeKind = null, namespace = null, localName = null } = steps.at(-1)?.test ?? {};
        tests.set(`${nodeKind} ${localName} ${namespace}`, new NodeTest(nodeKind, namespace, localName));
      }
    }
    for (const test of tests.values()) this.addNodes(test, suspects);
    const added = new Set(changes.added.map(({ node }) => node));
    for (const node of Int32Array.from(suspects).sort()) this.recheck(node, added);
  }

  private addNodes(test: NodeTest, found: Set<number>): void {
    const { segment } = this;
    if (test.isListed)
      for (const list of test.listsIn(segment)) for (const node of segment.postings.run(list).starts) found.add(node);
    else
      for (let node = 0, end = segment.nodes.end(0); node <= end; node++)
        if (test.passes(segment, node)) found.add(node);
    spend(found.size);
  }

  private recheck(node: number, added: Set<number>): void {
    const { check, segment } = this;
    // The node and its ancestors, up to the nearest that has a change inside it.
    const route: number[] = [];
    let top = node;
    for (; !this.changes.opened.has(top); top = segment.nodes.parent(top)) {
      if (added.has(top)) return;
      route.push(top);
    }
    spend(1 + route.length);
    const distance = route.length;
    const { candidates } = route.reduceRight(this.childPath, this.changes.opened.get(top) as LabelPath);
    const focus = focusAt(segment, node);
    for (const { pattern, rules } of candidates) {
      if (rules.every(({ rule }) => this.reachesOf(rule).greatest < distance)) continue;
      const rule = check.firstMatch(rules, focus, 0);
      if (!rule) continue;
      // If this rule or an earlier one may have matched differently before, the node may be new to this rule.
      const upToOwn = rules.slice(0, rules.findIndex((candidate) => candidate.rule === rule) + 1);
      const mayBeNew = upToOwn.some((candidate) => this.reachesOf(candidate.rule).matching >= distance);
      const { assertions } = this.reachesOf(rule);
      check.fire(
        pattern,
        rule,
        focus,
        rule.assertions.filter((_, index) => mayBeNew || assertions[index] >= distance),
      );
    }
  }

  private reachesOf(rule: Rule): Reaches {
    let reaches = this.reaches.get(rule);
    if (!reaches) {
      const matching = this.changes.reachOf(rule.alternatives.flatMap(readsOfMatching));
      const assertions = rule.assertions.map((assertion) => this.changes.reachOf(readsOfTest(assertion, rule)));
      reaches = { matching, assertions, greatest: assertions.reduce((a, b) => Math.max(a, b), matching) };
      this.reaches.set(rule, reaches);
    }
    return reaches;
  }
}
