// The way into Schematron: compiles a rule set's files, and checks documents and edits against it.

import { withMemoryLimit } from '../budget/task-budget.ts';
import { BudgetExceeded, type Violation } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import { withinStack } from '../query/resolve/stack.ts';
import type { Difference } from '../schema/incremental/difference.ts';
import type { Segment } from '../segment/segment.ts';
import { ALL_PATTERNS, compileSchematron, DEFAULT_PHASE, phasesOf } from './compile/schematron.ts';
import { EditCheck } from './edits/edit-check.ts';
import type { Pattern, RulePlan } from './rule-plan.ts';
import { AbsentNames } from './run/absent-names.ts';
import { Check } from './run/check.ts';
import { LabelPaths } from './run/label-paths.ts';
import { focusAt, RuleOperators } from './run/rule-operators.ts';
import { type Checked, writeSvrl } from './run/svrl.ts';
import { type Verdict, verdictOf } from './run/verdict.ts';
import { RuleFiles } from './source/rule-files.ts';

export class RuleSet {
  private readonly files: RuleFiles;
  private readonly limits: Limits;
  private readonly phases = new Map<string, PhaseRules>();

  /** The main file comes first. Nothing is read until it is needed. */
  constructor(uris: string[], textOf: (index: number) => string, limits: Limits) {
    this.files = new RuleFiles(uris, textOf, limits);
    this.limits = limits;
  }

  /** Fails with INVALID_SCHEMA unless all of it compiles, and gives its warnings. */
  compile(): string[] {
    const phases = withinStack(() => phasesOf(this.files));
    // A pattern may read a phase's variables, and then makes sense only in that phase.
    const others = phases.some(({ hasVariables }) => hasVariables) ? phases.map(({ id }) => id) : [ALL_PATTERNS];
    const hasDefault = this.files.root(0).attribute('defaultPhase') !== undefined;
    const needed = hasDefault ? [DEFAULT_PHASE, ...others] : others;
    return [...new Set(needed.flatMap((phase) => this.inPhase(phase).plan.warnings))];
  }

  hasPhase(phase: string): boolean {
    return this.phases.has(phase) || phase === ALL_PATTERNS || phasesOf(this.files).some(({ id }) => id === phase);
  }

  inPhase(phase = DEFAULT_PHASE): PhaseRules {
    const isAll = phase === DEFAULT_PHASE && this.files.root(0).attribute('defaultPhase') === undefined;
    const key = isAll ? ALL_PATTERNS : phase;
    const rules =
      this.phases.get(key) ??
      new PhaseRules(
        withinStack(() => compileSchematron(this.files, key)),
        this.files,
        this.limits,
      );
    this.phases.set(key, rules);
    return rules;
  }
}

/** The patterns of one phase, ready to run. */
export class PhaseRules {
  readonly plan: RulePlan;
  private readonly limits: Limits;
  private readonly operators: RuleOperators;
  /** Those that check the document itself. */
  private readonly patterns: Pattern[];
  private readonly paths: LabelPaths;
  private readonly absentNames: AbsentNames;
  private readonly subordinate: { pattern: Pattern; paths: LabelPaths }[];

  constructor(plan: RulePlan, files: RuleFiles, limits: Limits) {
    this.plan = plan;
    this.limits = limits;
    this.operators = new RuleOperators(plan, files, limits);
    this.patterns = plan.patterns.filter(({ documents }) => !documents);
    this.paths = new LabelPaths(this.patterns, this.operators);
    this.absentNames = new AbsentNames(this.patterns.flatMap(({ rules }) => rules));
    this.subordinate = plan.patterns
      .filter(({ documents }) => documents)
      .map((pattern) => ({ pattern, paths: new LabelPaths([pattern], this.operators) }));
  }

  checkDocument(segment: Segment, node: number, recordsFiredRules: boolean): Check {
    return this.run(segment, node, recordsFiredRules, (check) =>
      check.subtree(this.paths, segment, node, node, this.paths.root, this.absentNames.neededIn(segment)),
    );
  }

  checkEdit(difference: Difference, recordsFiredRules = false): Check {
    return this.run(difference.after, 0, recordsFiredRules, (check) =>
      new EditCheck(check, this.paths, difference).run(this.patterns),
    );
  }

  private run(segment: Segment, node: number, recordsFiredRules: boolean, visit: (check: Check) => void): Check {
    const check = new Check(this.operators, recordsFiredRules);
    const document = focusAt(segment, node);
    try {
      withMemoryLimit(this.limits.maxQueryMemoryBytes, () =>
        this.operators.run(document, () => {
          visit(check);
          for (const { pattern, paths } of this.subordinate) check.otherDocuments(pattern, paths, document);
        }),
      );
    } catch (error) {
      if (error instanceof RangeError && error.message.startsWith('Maximum call stack'))
        throw new BudgetExceeded(`the rules in ${this.plan.source.file.uri} recurse too deeply, perhaps without end`);
      throw error;
    } finally {
      this.paths.trim();
    }
    return check;
  }
}

export interface CheckOptions {
  /** It applies to each rule set that has a phase of this name. The others run in their default phase. */
  phase?: string;
  wantsSvrl?: boolean;
}

/** Checks the document at `node` against each rule set. */
export function checkDocument(
  ruleSets: RuleSet[],
  segment: Segment,
  node: number,
  { phase, wantsSvrl = false }: CheckOptions = {},
): Verdict & { svrl?: string } {
  const knowing = ruleSets.filter((ruleSet) => phase !== undefined && ruleSet.hasPhase(phase));
  const checks = ruleSets.map((ruleSet): Checked => {
    const rules = ruleSet.inPhase(knowing.length === 0 || knowing.includes(ruleSet) ? phase : undefined);
    return { plan: rules.plan, check: rules.checkDocument(segment, node, wantsSvrl) };
  });
  const verdict = verdictOf(
    checks.flatMap(({ check }) => check.findings),
    segment,
    node,
  );
  return wantsSvrl && checks.length > 0 ? { ...verdict, svrl: writeSvrl(checks) } : verdict;
}

/** The violations of an edited document, whose old version must have kept the rules. */
export function checkEdited(ruleSets: RuleSet[], difference: Difference): Violation[] {
  const findings = ruleSets.flatMap((ruleSet) => ruleSet.inPhase().checkEdit(difference).findings);
  return verdictOf(
    findings.filter(({ isWarning }) => !isWarning),
    difference.after,
    0,
  ).violations;
}
