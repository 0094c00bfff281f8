// Runs a rule set's plans on the query engine. Each is compiled when it is first needed, and kept for later documents.

import type { Limits } from '../../protocol/limits.ts';
import { attempt } from '../../query/errors.ts';
import { itemsOf, NodeItem, type Sequence } from '../../query/items/sequence.ts';
import type { NodeFocus } from '../../query/joins/steps.ts';
import { Linker, type OpenOperator } from '../../query/operators/compiler.ts';
import { type Environment, Machine } from '../../query/operators/machine.ts';
import { dependenciesOf } from '../../query/plan/dependencies.ts';
import type { Expression, Variable } from '../../query/plan/expressions.ts';
import { OptimisedProgram } from '../../query/plan/optimise.ts';
import { REWRITES } from '../../query/plan/rewrites/names.ts';
import { EMPTY_STORE } from '../../query/trees/document-store.ts';
import type { Tree } from '../../query/trees/tree.ts';
import type { Alternative, Rule, RulePlan } from '../rule-plan.ts';
import type { RuleFiles } from '../source/rule-files.ts';
import { SharedExpressions } from './shared-expressions.ts';

/** Columns and other workers pay off over a stored collection, and rules see one document that is not stored yet. */
const RULE_REWRITES = new Set(REWRITES.filter((name) => name !== 'columns' && name !== 'spread'));
const NO_VALUES: (() => Sequence)[] = [];

export const focusAt = (segment: Tree, node: number): NodeFocus => ({ segment, node, position: 1, size: 1 });

/** A node that a rule has matched, with the values of the rule's variables that have been read so far. */
export interface Firing {
  rule: Rule;
  focus: NodeFocus;
  values?: Map<Variable, Sequence>;
}

export class RuleOperators {
  private readonly environment: Environment;
  private readonly machine: Machine;
  private readonly shared: SharedExpressions;
  private readonly linker: Linker;
  private readonly compiled = new Map<Expression, { operator: OpenOperator; variables: Variable[] }>();
  private readonly selections: () => Map<Tree, Map<Alternative, Set<number>>>;

  constructor({ program, patterns }: RulePlan, files: RuleFiles, limits: Limits) {
    const document = (address: string): NodeItem | undefined => {
      const [, from, reference] = /^(\d+)\/(.*)$/s.exec(address) ?? [];
      const index = Number(from) < files.uris.length ? files.find(Number(from), reference) : -1;
      return index < 0 ? undefined : files.document(index);
    };
    this.environment = { store: { ...EMPTY_STORE, document }, documents: undefined, now: 0, strategy: 'AUTO', limits };
    this.machine = new Machine(new OptimisedProgram(program, RULE_REWRITES), this.environment);
    const tests = patterns
      .flatMap(({ rules }) => rules)
      .flatMap(({ alternatives, assertions, lets }) => [
        ...alternatives.flatMap(({ condition }) => condition ?? []),
        ...lets.map(({ value }) => value),
        ...assertions.map(({ test }) => test),
      ]);
    this.shared = new SharedExpressions(tests);
    this.linker = new Linker(this.machine);
    this.selections = this.machine.perRun(() => new Map());
  }

  /** Global variables are evaluated with `document` as their focus, and forgotten when `work` ends. */
  run<Result>(document: NodeFocus, work: () => Result): Result {
    this.environment.now = Date.now();
    this.linker.initialFocus = () => document;
    try {
      return work();
    } finally {
      this.linker.initialFocus = () => undefined;
      this.machine.endRun();
    }
  }

  test(expression: Expression, focus: NodeFocus, firing?: Firing): boolean {
    const { operator, variables } = this.operatorOf(expression);
    return operator.test(focus, this.readersOf(variables, firing));
  }

  evaluate(expression: Expression, focus: NodeFocus, firing?: Firing): Sequence {
    const { operator, variables } = this.operatorOf(expression);
    return operator.evaluate(focus, this.readersOf(variables, firing));
  }

  /** For a node whose names fit the alternative. An error in a pattern means that the node does not match. */
  matches(alternative: Alternative, focus: NodeFocus, documentNode: number): boolean {
    const { condition, selection } = alternative;
    if (condition) return attempt(() => this.test(condition, focus)) === true;
    if (!selection) return true;
    const { segment, node } = focus;
    const ofTree = this.selections().get(segment) ?? new Map<Alternative, Set<number>>();
    this.selections().set(segment, ofTree);
    let selected = ofTree.get(alternative);
    if (!selected) {
      const select = (plan: Expression): Sequence | undefined =>
        attempt(() => this.evaluate(plan, focusAt(segment, documentNode)));
      const items = itemsOf(select(selection.quick) ?? select(selection.ignoringErrors) ?? []);
      selected = new Set(
        items.flatMap((item) => (item instanceof NodeItem && item.segment === segment ? item.node : [])),
      );
      ofTree.set(alternative, selected);
    }
    return selected.has(node);
  }

  private operatorOf(expression: Expression): { operator: OpenOperator; variables: Variable[] } {
    let compiled = this.compiled.get(expression);
    if (!compiled) {
      const variables = [...dependenciesOf(expression).variables];
      const operator = this.linker.compileOpen(
        this.machine.program.planOf(this.shared.marked(expression), variables),
        variables,
      );
      compiled = { operator, variables };
      this.compiled.set(expression, compiled);
    }
    return compiled;
  }

  /** A rule's variable is evaluated when it is first read, so one that no running assertion needs costs nothing. */
  private readersOf(variables: Variable[], firing: Firing | undefined): (() => Sequence)[] {
    if (variables.length === 0 || !firing) return NO_VALUES;
    return variables.map((variable) => () => {
      firing.values ??= new Map();
      let value = firing.values.get(variable);
      if (value === undefined) {
        const { value: plan } = firing.rule.lets.find((one) => one.variable === variable) as Rule['lets'][number];
        value = this.evaluate(plan, firing.focus, firing);
        firing.values.set(variable, value);
      }
      return value;
    });
  }
}
