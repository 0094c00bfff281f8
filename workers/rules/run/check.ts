// One check of one document: visits nodes, finds the rule of each pattern that fires there, and runs its assertions.

import { reserve, reserveText, spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { attempt, QueryError } from '../../query/errors.ts';
import { itemAt, itemsOf, NodeItem } from '../../query/items/sequence.ts';
import type { NodeFocus } from '../../query/joins/steps.ts';
import type { Expression } from '../../query/plan/expressions.ts';
import { MAX_VIOLATIONS } from '../../schema/check/report.ts';
import type { Segment } from '../../segment/segment.ts';
import type { Assertion, Message, Pattern, Rule } from '../rule-plan.ts';
import type { Candidate, LabelPath, LabelPaths } from './label-paths.ts';
import { type Firing, focusAt, type RuleOperators } from './rule-operators.ts';

/** A failed assertion, a fired report, or a test that could not be evaluated. */
export interface Finding {
  assertion: Assertion | undefined;
  isWarning: boolean;
  segment: Segment;
  node: number;
  message: string;
  /** The texts of the assertion's diagnostics and properties, in their order. */
  diagnostics: string[];
  properties: string[];
}

/** A rule that fired, as SVRL lists it. */
export interface FiredRule {
  rule: Rule;
  findings: Finding[];
}

/** Those of a rule's assertions that need to run. */
type AssertionsOf = (rule: Rule) => Assertion[];

const BYTES_PER_FIRING = 100;

export class Check {
  /** Without a record of fired rules, at most `MAX_VIOLATIONS` violations and as many warnings. */
  readonly findings: Finding[] = [];
  readonly fired: Map<Pattern, FiredRule[]> | undefined;
  private readonly operators: RuleOperators;
  private violationCount = 0;
  private warningCount = 0;

  constructor(operators: RuleOperators, recordsFiredRules: boolean) {
    this.operators = operators;
    this.fired = recordsFiredRules ? new Map() : undefined;
  }

  /** Checks the nodes from `first`, which is on the path `path`, to the end of its region. */
  subtree(
    paths: LabelPaths,
    segment: Segment,
    documentNode: number,
    first: number,
    path: LabelPath,
    assertionsOf: AssertionsOf = ({ assertions }) => assertions,
  ): void {
    const { nodes } = segment;
    const pathOf = paths.readerOf(segment);
    const open = [path];
    const topLevel = nodes.level(first);
    this.node(path, focusAt(segment, first), documentNode, assertionsOf);
    for (let node = first + 1, end = nodes.end(first); node <= end; node++) {
      spend(1);
      const depth = nodes.level(node) - topLevel;
      const own = pathOf(open[depth - 1], node);
      if (own.kind === Kind.Element) open[depth] = own;
      if (own.candidates.length === 0) continue;
      if (this.violationCount >= MAX_VIOLATIONS && !this.fired) return;
      this.node(own, focusAt(segment, node), documentNode, assertionsOf);
    }
  }

  /** For a pattern with `documents`. `paths` knows only that pattern. */
  otherDocuments(pattern: Pattern, paths: LabelPaths, document: NodeFocus): void {
    let documents: readonly NodeItem[];
    try {
      documents = itemsOf(this.operators.evaluate(pattern.documents as Expression, document)) as NodeItem[];
    } catch (error) {
      const message = pattern.source.remark(`the pattern's documents cannot be read: ${causeOf(error)}`);
      this.add({
        ...placeOf(document),
        assertion: undefined,
        isWarning: false,
        message,
        diagnostics: [],
        properties: [],
      });
      return;
    }
    for (const { segment, node } of documents) this.subtree(paths, segment as Segment, node, node, paths.root);
  }

  /** The first of a pattern's candidates that matches the node. */
  firstMatch(rules: Candidate[], focus: NodeFocus, documentNode: number): Rule | undefined {
    for (const { rule, alternatives } of rules)
      for (const alternative of alternatives) if (this.operators.matches(alternative, focus, documentNode)) return rule;
    return undefined;
  }

  fire(pattern: Pattern, rule: Rule, focus: NodeFocus, assertions: Assertion[]): void {
    const firing: Firing = { rule, focus };
    const from = this.findings.length;
    spend(assertions.length);
    for (const assertion of assertions) {
      try {
        if (this.operators.test(assertion.test, focus, firing) === assertion.isReport) this.report(assertion, firing);
      } catch (error) {
        // Nothing shows that the document keeps the rule, so this is a violation even where the rule only warns.
        const message = `the test cannot be evaluated: ${causeOf(error)}; see ${assertion.source.remark(assertion.source.name)}`;
        this.add({ ...placeOf(focus), assertion, isWarning: false, message, diagnostics: [], properties: [] });
      }
    }
    if (!this.fired) return;
    reserve(BYTES_PER_FIRING);
    if (!this.fired.has(pattern)) this.fired.set(pattern, []);
    this.fired.get(pattern)?.push({ rule, findings: this.findings.slice(from) });
  }

  private node({ candidates }: LabelPath, focus: NodeFocus, documentNode: number, assertionsOf: AssertionsOf): void {
    for (const { pattern, rules } of candidates) {
      const rule = this.firstMatch(rules, focus, documentNode);
      if (rule) this.fire(pattern, rule, focus, assertionsOf(rule));
    }
  }

  private report(assertion: Assertion, firing: Firing): void {
    const { isWarning, subject } = assertion;
    if (!this.hasRoomFor(isWarning)) return;
    const { focus } = firing;
    const named = subject && attempt(() => itemAt(this.operators.evaluate(subject, focus, firing), 0));
    const isInDocument = named instanceof NodeItem && named.segment === focus.segment && Number.isInteger(named.node);
    this.add({
      ...placeOf(isInDocument ? named : focus),
      assertion,
      isWarning,
      message: this.textOf(assertion.message, firing),
      diagnostics: assertion.diagnostics.map(({ message }) => this.textOf(message, firing)),
      properties: this.fired ? assertion.properties.map(({ message }) => this.textOf(message, firing)) : [],
    });
  }

  private textOf(message: Message, firing: Firing): string {
    try {
      const text = String(itemAt(this.operators.evaluate(message, firing.focus, firing), 0));
      reserveText(text.length);
      return text.replace(/[ \t\r\n]+/g, ' ').trim();
    } catch (error) {
      return `the message cannot be evaluated: ${causeOf(error)}`;
    }
  }

  private hasRoomFor(isWarning: boolean): boolean {
    return this.fired !== undefined || (isWarning ? this.warningCount : this.violationCount) < MAX_VIOLATIONS;
  }

  private add(finding: Finding): void {
    if (!this.hasRoomFor(finding.isWarning)) return;
    if (finding.isWarning) this.warningCount++;
    else this.violationCount++;
    this.findings.push(finding);
  }
}

const placeOf = ({ segment, node }: Pick<NodeFocus, 'segment' | 'node'>): Pick<Finding, 'segment' | 'node'> => ({
  segment: segment as Segment,
  node,
});

/** Limits and interruptions are no fault of the document, and end the check. */
function causeOf(error: unknown): string {
  if (error instanceof QueryError) return `${error.message} (${error.code})`;
  throw error;
}
