// The distinct paths of names that a rule set has met, each with the rules whose contexts can match a node on it. Documents
// of one kind share their paths, so names are matched against the contexts once for all of them.

import { spend } from '../../budget/task-budget.ts';
import { nameKey } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { attempt } from '../../query/errors.ts';
import type { NodeType } from '../../query/items/sequence-types.ts';
import type { NodeFocus } from '../../query/joins/steps.ts';
import { isCall } from '../../query/plan/building.ts';
import type { Expression } from '../../query/plan/expressions.ts';
import type { Tree } from '../../query/trees/tree.ts';
import { contextNodes, readsOf } from '../edits/reads.ts';
import type { Alternative, MatchStep, Pattern, Rule } from '../rule-plan.ts';
import { focusAt, type RuleOperators } from './rule-operators.ts';

export interface Candidate {
  rule: Rule;
  /** The branches of its context that the names fit. */
  alternatives: Alternative[];
}

export interface Label {
  kind: Kind;
  prefix: string;
  namespace: string;
  localName: string;
}

export interface LabelPath extends Label {
  parent: LabelPath | undefined;
  children: Map<Label, LabelPath>;
  /** For each pattern that has any: its rules that may match, in order. */
  candidates: { pattern: Pattern; rules: Candidate[] }[];
}

/** Documents may have any number of names, so the paths are forgotten when there are more than this. */
const MAX_KEPT_PATHS = 50_000;

export function passes({ nodeKind, namespace, localName }: NodeType, label: Label): boolean {
  return (
    (localName === null || localName === label.localName) &&
    (nodeKind === null || nodeKind === label.kind) &&
    (namespace === null || namespace === label.namespace)
  );
}

function fits(steps: MatchStep[], path: LabelPath): boolean {
  // Where the steps so far can have matched, from the last step up. Trying each in turn could take exponential time.
  let places = [path];
  for (let index = steps.length - 1; index >= 0 && places.length > 0; index--) {
    const { test, isAtAnyDepth } = steps[index];
    // `node()` stands for a child, which a document or an attribute is not.
    const isChild = ({ kind }: Label): boolean => kind !== Kind.Document && kind !== Kind.Attribute;
    const passing = places.filter((place) => passes(test, place) && (test.nodeKind !== null || isChild(place)));
    if (index === 0) return passing.length > 0;
    places = isAtAnyDepth ? ancestorsOf(passing[0]) : passing.flatMap(({ parent }) => parent ?? []);
  }
  return steps.length === 0;
}

function ancestorsOf(path: LabelPath | undefined): LabelPath[] {
  const ancestors: LabelPath[] = [];
  for (let above = path?.parent; above; above = above.parent) ancestors.push(above);
  spend(ancestors.length);
  return ancestors;
}

function conjunctsOf(condition: Expression): Expression[] {
  return condition.op === 'and' || isCall(condition, 'fn:boolean')
    ? condition.operands.flatMap(conjunctsOf)
    : [condition];
}

export class LabelPaths {
  root: LabelPath;
  private readonly operators: RuleOperators;
  private readonly patterns: Pattern[];
  private readonly labels = new Map<string, Label>();
  private readonly conditionsOfNames = new Map<Expression, Expression[]>();
  private count = 0;

  constructor(patterns: Pattern[], operators: RuleOperators) {
    this.operators = operators;
    this.patterns = patterns;
    this.root = this.newRoot();
  }

  /** Gives a function from a node of the tree, and the path of its parent, to the node's path. */
  readerOf(tree: Tree): (parent: LabelPath, node: number) => LabelPath {
    const { nodes, names } = tree;
    const labels: Label[] = [];
    return (parent, node) => {
      const [kind, name] = [nodes.kind(node), nodes.name(node)];
      const key = nameKey(kind, name);
      labels[key] ??= this.labelOf(kind, names.names[name]);
      return parent.children.get(labels[key]) ?? this.add(parent, labels[key], focusAt(tree, node));
    };
  }

  /** To be called between documents. */
  trim(): void {
    if (this.count <= MAX_KEPT_PATHS) return;
    this.count = 0;
    this.labels.clear();
    this.root = this.newRoot();
  }

  private newRoot(): LabelPath {
    return this.add(undefined, { kind: Kind.Document, prefix: '', namespace: '', localName: '' });
  }

  private labelOf(kind: Kind, { prefix, namespace, localName }: Omit<Label, 'kind'>): Label {
    const key = `${kind} ${prefix}:${localName} ${namespace}`;
    const label = this.labels.get(key) ?? { kind, prefix, namespace, localName };
    this.labels.set(key, label);
    return label;
  }

  /** A context such as `*[ends-with(name(), 'Amount')]` fails at every node of a path if it fails at one. */
  private mayHold({ condition, steps }: Alternative, sample: NodeFocus | undefined): boolean {
    if (!condition || !sample) return true;
    const ofNames =
      this.conditionsOfNames.get(condition) ??
      conjunctsOf(condition).filter((one) => readsOf(one, [contextNodes(steps)]).length === 0);
    this.conditionsOfNames.set(condition, ofNames);
    return ofNames.every((one) => attempt(() => this.operators.test(one, sample)));
  }

  /** `sample` is a node on the path. */
  private add(parent: LabelPath | undefined, label: Label, sample?: NodeFocus): LabelPath {
    const path: LabelPath = { ...label, parent, children: new Map(), candidates: [] };
    for (const pattern of label.kind === Kind.Namespace ? [] : this.patterns) {
      spend(pattern.rules.length);
      const rules: Candidate[] = [];
      for (const rule of pattern.rules) {
        const alternatives = rule.alternatives.filter((one) => fits(one.steps, path) && this.mayHold(one, sample));
        if (alternatives.length > 0) rules.push({ rule, alternatives });
        // A rule that matches by names alone takes every node of the path from the later rules.
        if (alternatives.some(({ condition, selection }) => !condition && !selection)) break;
      }
      if (rules.length > 0) path.candidates.push({ pattern, rules });
    }
    parent?.children.set(label, path);
    this.count++;
    return path;
  }
}
