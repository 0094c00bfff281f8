// Works out, from an expression's plan, which nodes of a document it can read. It may find too many, but never too few.

import { Kind } from '../../nodes/node-table.ts';
import { builtInNamed } from '../../query/functions/library.ts';
import { ANY_NODE, type NodeType, type SequenceType } from '../../query/items/sequence-types.ts';
import type {
  AxisStep,
  Expression,
  ExpressionOf,
  GlobalVariable,
  UserFunction,
  Variable,
} from '../../query/plan/expressions.ts';
import { staticTypeOf } from '../../query/plan/static-types.ts';
import type { MatchStep, Rule } from '../rule-plan.ts';

/** Nodes that an expression may give or visit. */
export interface Nodes {
  /** What they and their nearest ancestors are called, outermost first. */
  chain: NodeType[];
  /** They lie at least so many levels below the context node. Negative for above, and minus infinity if unknown. */
  depth: number;
  /** They lie within the ancestor that is so many levels above the context node. */
  reach: number;
}

export interface Read extends Nodes {
  /** What is inside the nodes matters too, and not only which of them there are. */
  isOfContent: boolean;
}

const ANYWHERE = Number.POSITIVE_INFINITY;
export const DOCUMENT: Nodes = { chain: [{ ...ANY_NODE, nodeKind: Kind.Document }], depth: -ANYWHERE, reach: ANYWHERE };
/** Every edit changes what is inside the document node. */
const EVERYTHING: Read = { ...DOCUMENT, isOfContent: true };

/** These ask only which nodes their arguments are, or what they are called. */
const IGNORES_CONTENT = /^fn:(?:count|exists|empty|not|boolean|name|local-name|namespace-uri|node-name)$/;
/** These give items of their first argument. */
const SELECTS = /^fn:(?:head|tail|reverse|subsequence|remove|unordered|zero-or-one|one-or-more|exactly-one)$/;
/** These look outside their arguments, at the clock, or call functions that are not known until they run. */
const READS_ANYTHING =
  /^fn:(?:id|idref|element-with-id|lang|path|base-uri|document-uri|generate-id|current-.*|function-lookup|random-number-generator)$/;
/** A plan can be small and still lead to any number of chains, as functions call functions. */
const MAX_WORK = 20_000;

class TooIntricate extends Error {}

type Bindings = ReadonlyMap<Variable, Nodes[]>;

export function contextNodes(steps: MatchStep[]): Nodes {
  const chain = steps
    .slice(
      Math.max(
        0,
        steps.findLastIndex(({ isAtAnyDepth }) => isAtAnyDepth),
      ),
    )
    .map(({ test }) => test);
  return { chain: chain.length > 0 ? chain : [ANY_NODE], depth: 0, reach: 0 };
}

/** What deciding whether `expression` is true can read, with one of `context` as the focus. */
export function readsOf(expression: Expression, context: Nodes[], lets: Rule['lets'] = []): Read[] {
  const analysis = new Analysis(context, lets);
  try {
    analysis.visit(expression, context, new Map());
    return [...analysis.reads.values()];
  } catch (error) {
    if (error instanceof TooIntricate) return [EVERYTHING];
    throw error;
  }
}

const keyOf = ({ chain, depth, reach }: Nodes): string =>
  `${depth} ${reach} ${chain.map(({ nodeKind, namespace, localName }) => `${nodeKind} ${namespace} ${localName}`).join()}`;

class Analysis {
  readonly reads = new Map<string, Read>();
  private readonly context: Nodes[];
  private readonly lets: Rule['lets'];
  private readonly known = new Map<Variable | GlobalVariable, Nodes[]>();
  private readonly underWay = new Set<UserFunction | GlobalVariable>();
  private work = 0;

  constructor(context: Nodes[], lets: Rule['lets']) {
    this.context = context;
    this.lets = lets;
  }

  /** Notes what the expression reads, and gives the nodes of the document that its value may hold. */
  visit(expression: Expression, focus: Nodes[], bindings: Bindings): Nodes[] {
    this.spend(1);
    const { operands } = expression;
    const operand = (index: number, own = focus): Nodes[] => this.visit(operands[index], own, bindings);
    const all = (): Nodes[] => operands.flatMap((_, index) => operand(index));
    switch (expression.op) {
      case 'contextItem':
        return focus;
      case 'root':
        return focus.length > 0 ? [DOCUMENT] : [];
      case 'variable':
        return bindings.get(expression.variable) ?? this.ruleVariable(expression.variable);
      case 'global':
        return this.global(expression.variable);
      case 'path':
        return expression.steps.reduce((from, step) => this.step(from, step, bindings), operand(0));
      case 'slash':
      case 'simpleMap':
        return operand(1, operand(0));
      case 'filter': {
        const base = operand(0);
        operand(1, base);
        return base;
      }
      case 'if':
        operand(0);
        return [...operand(1), ...operand(2)];
      case 'sequence':
      case 'union':
      case 'intersect':
      case 'except':
      case 'treat':
        return all();
      case 'and':
      case 'or':
      case 'nodeComparison':
        all();
        return [];
      case 'flwor':
        return this.flwor(expression, focus, bindings);
      case 'call':
        return this.call(expression, focus, bindings);
      case 'userCall':
        return this.userCall(
          expression.callee,
          operands.map((_, index) => operand(index)),
        );
      case 'dynamicCall':
      case 'functionReference':
      case 'inlineFunction':
        throw new TooIntricate();
      default:
        return this.usingContent(all(), expression);
    }
  }

  private usingContent(nodes: Nodes[], user: Expression): Nodes[] {
    this.note(nodes, true);
    return staticTypeOf(user).item.kind === 'atomic' ? [] : nodes;
  }

  private step(from: Nodes[], { axis, test, isAtAnyDepth, predicates }: AxisStep, bindings: Bindings): Nodes[] {
    const isUpward = axis === 'parent' || axis.startsWith('ancestor');
    // `//..` and its like start from every node below.
    const isFromAll = isAtAnyDepth && axis !== 'child' && axis !== 'attribute';
    const origins = isFromAll ? from.map((nodes) => ({ ...nodes, chain: [ANY_NODE] })) : from;
    if (isFromAll) this.note(origins, false);
    const reached = origins.map((nodes) => along(nodes, isAtAnyDepth && !isFromAll ? 'descendant' : axis, test));
    const distinct = [...new Map(reached.map((nodes) => [keyOf(nodes), nodes])).values()];
    // A node whose ancestors change counts as a new node, so going up reads nothing more.
    if (!isUpward && axis !== 'self') this.note(distinct, false);
    for (const predicate of predicates) this.visit(predicate, distinct, bindings);
    return distinct;
  }

  private flwor({ clauses, operands }: ExpressionOf<'flwor'>, focus: Nodes[], outer: Bindings): Nodes[] {
    const bindings = new Map(outer);
    for (const clause of clauses) {
      if (clause.op === 'for') bindings.set(clause.variable, this.visit(clause.source, focus, bindings));
      else if (clause.op === 'let') bindings.set(clause.variable, this.visit(clause.value, focus, bindings));
      else if (clause.op === 'where') this.visit(clause.condition, focus, bindings);
      else if (clause.op === 'orderBy')
        for (const { value } of clause.keys) this.note(this.visit(value, focus, bindings), true);
      else if (clause.op === 'groupBy') {
        for (const { value } of clause.keys) this.note(this.visit(value, focus, bindings), true);
        for (const { variable, value } of clause.members) bindings.set(variable, this.visit(value, focus, bindings));
      } else throw new TooIntricate();
    }
    return this.visit(operands[0], focus, bindings);
  }

  private call(call: ExpressionOf<'call'>, focus: Nodes[], bindings: Bindings): Nodes[] {
    const { name, operands } = call;
    if (READS_ANYTHING.test(name)) throw new TooIntricate();
    const args = operands.map((operand) => this.visit(operand, focus, bindings));
    if (builtInNamed(name).takesContextItem(operands.length)) args.push(focus);
    if (IGNORES_CONTENT.test(name)) return [];
    if (name === 'fn:root') return args[0].length > 0 ? [DOCUMENT] : [];
    if (!SELECTS.test(name)) return this.usingContent(args.flat(), call);
    this.note(args.slice(1).flat(), true);
    return args[0];
  }

  private userCall(callee: UserFunction, args: Nodes[][]): Nodes[] {
    const { parameters, signature, body } = callee;
    const bindings = new Map(
      parameters.map((parameter, index) => [parameter, this.coerced(args[index], signature.parameters[index])]),
    );
    if (!this.underWay.has(callee))
      return this.coerced(
        this.entering(callee, () => this.visit(body, [], bindings)),
        signature.result,
      );
    // A function that calls itself with values alone, and gives values, reads nothing that its first call did not.
    if (signature.result.item.kind === 'atomic' && [...bindings.values()].every((nodes) => nodes.length === 0))
      return [];
    throw new TooIntricate();
  }

  private coerced(nodes: Nodes[], { item }: SequenceType): Nodes[] {
    if (item.kind === 'item' || (item.kind === 'node' && !item.element)) return nodes;
    this.note(nodes, true);
    return item.kind === 'atomic' ? [] : nodes;
  }

  private global(variable: GlobalVariable): Nodes[] {
    if (this.underWay.has(variable)) throw new TooIntricate();
    const nodes =
      this.known.get(variable) ??
      this.entering(variable, () => this.visit(variable.value as Expression, [DOCUMENT], new Map()));
    this.known.set(variable, nodes);
    return nodes;
  }

  /** Any other variable, such as that of a position, holds no node. */
  private ruleVariable(variable: Variable): Nodes[] {
    const value = this.lets.find((one) => one.variable === variable)?.value;
    const nodes = this.known.get(variable) ?? (value ? this.visit(value, this.context, new Map()) : []);
    this.known.set(variable, nodes);
    return nodes;
  }

  private entering(entered: UserFunction | GlobalVariable, visit: () => Nodes[]): Nodes[] {
    this.underWay.add(entered);
    const nodes = visit();
    this.underWay.delete(entered);
    return nodes;
  }

  private note(all: Nodes[], isOfContent: boolean): void {
    this.spend(all.length);
    for (const nodes of all) this.reads.set(`${isOfContent} ${keyOf(nodes)}`, { ...nodes, isOfContent });
  }

  private spend(units: number): void {
    this.work += units;
    if (this.work > MAX_WORK) throw new TooIntricate();
  }
}

function along({ chain, depth, reach }: Nodes, axis: AxisStep['axis'], test: NodeType): Nodes {
  const above = chain.slice(0, -1);
  const reachAbove = Math.max(reach, 1 - depth);
  switch (axis) {
    case 'self':
      return { chain, depth, reach };
    case 'child':
    case 'attribute':
    case 'namespace':
      return { chain: [...chain, test], depth: depth + 1, reach };
    case 'descendant':
      return { chain: [test], depth: depth + 1, reach };
    case 'descendant-or-self':
      return { chain: [test], depth, reach };
    case 'parent':
      return { chain: above.length > 0 ? above : [test], depth: depth - 1, reach: reachAbove };
    case 'following-sibling':
    case 'preceding-sibling':
      return { chain: [...above, test], depth, reach: reachAbove };
    default:
      return { ...DOCUMENT, chain: [test] };
  }
}
