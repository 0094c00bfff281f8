// Most assertions of a published rule set are about elements that a given document does not have. The path table shows
// that at once, so those that must then hold are not run. Nothing is skipped that could have raised an error.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { CODEPOINT } from '../../query/items/collations/collation.ts';
import { compareValues } from '../../query/items/comparison.ts';
import type { NodeType } from '../../query/items/sequence-types.ts';
import { isCall } from '../../query/plan/building.ts';
import type { AxisStep, Expression } from '../../query/plan/expressions.ts';
import type { Segment } from '../../segment/segment.ts';
import type { Assertion, Rule } from '../rule-plan.ts';

/** For each name, and each pair of a parent's and a child's name, that the rules mention: whether a segment has it. */
type Presence = Uint8Array;
/** Undefined where only evaluating would tell. */
type Foresight = (presence: Presence) => boolean | undefined;

const UNKNOWN: Foresight = () => undefined;

export class AbsentNames {
  private readonly names = new Map<string, number>();
  /** By the number of the child's name, and then of the parent's. */
  private readonly pairs = new Map<number, Map<number, number>>();
  private count = 0;
  private readonly foresights = new Map<Rule, Foresight[]>();
  private readonly bySegment = new WeakMap<Segment, { presence: Presence; needed: Map<Rule, Assertion[]> }>();

  constructor(rules: Rule[]) {
    for (const rule of rules)
      this.foresights.set(
        rule,
        rule.assertions.map(({ test }) => this.truthOf(test)),
      );
  }

  /** Gives, for a rule, those of its assertions that may find something in the segment. */
  neededIn(segment: Segment): (rule: Rule) => Assertion[] {
    const known = this.bySegment.get(segment) ?? { presence: this.presenceIn(segment), needed: new Map() };
    this.bySegment.set(segment, known);
    const { presence, needed } = known;
    return (rule) => {
      let assertions = needed.get(rule);
      if (!assertions) {
        const foresights = this.foresights.get(rule) as Foresight[];
        assertions = rule.assertions.filter(({ isReport }, index) => foresights[index](presence) !== !isReport);
        needed.set(rule, assertions);
      }
      return assertions;
    };
  }

  private presenceIn({ paths, names }: Segment): Presence {
    const presence = new Uint8Array(this.count);
    spend(paths.kind.length);
    const numbers = Array.from(paths.kind, (kind, row) => {
      const { namespace, localName } = names.names[paths.name[row]];
      return this.names.get(`${kind} ${localName} ${namespace}`) ?? -1;
    });
    for (const [row, own] of numbers.entries()) {
      if (own < 0) continue;
      presence[own] = 1;
      presence[this.pairs.get(own)?.get(numbers[paths.parent[row]]) ?? own] = 1;
    }
    return presence;
  }

  private truthOf(expression: Expression): Foresight {
    const [first, second] = expression.operands;
    if (expression.op === 'and' || expression.op === 'or') {
      const [left, right, deciding] = [this.truthOf(first), this.truthOf(second), expression.op === 'or'];
      return (presence) => {
        const known = left(presence);
        return known === undefined || known === deciding ? known : right(presence);
      };
    }
    if (isCall(expression, 'fn:not')) {
      const inner = this.truthOf(first);
      return (presence) => {
        const known = inner(presence);
        return known === undefined ? undefined : !known;
      };
    }
    if (isCall(expression, 'fn:boolean') || (expression.op === 'sequence' && first && !second))
      return this.truthOf(first);
    if (isCall(expression, 'fn:exists') || isCall(expression, 'fn:empty'))
      return this.ifEmpty(first, isCall(expression, 'fn:empty'));
    if ('operator' in expression && second?.op === 'literal') {
      const { op } = expression;
      if (op === 'generalComparison' && !isCall(first, 'fn:count')) return this.ifEmpty(first, false);
      if (
        (op === 'generalComparison' || op === 'valueComparison') &&
        isCall(first, 'fn:count') &&
        typeof second.value === 'bigint'
      )
        return this.ifEmpty(first.operands[0], compareValues(expression.operator, 0n, second.value, CODEPOINT));
    }
    return this.ifEmpty(expression, false);
  }

  private ifEmpty(expression: Expression, result: boolean): Foresight {
    const branches = this.needsOf(expression);
    if (!branches) return UNKNOWN;
    return (presence) => {
      for (const needs of branches) if (needs.every((need) => presence[need] === 1)) return undefined;
      return result;
    };
  }

  /** For each branch of a union: the names and pairs without any one of which it selects nothing. */
  private needsOf(expression: Expression): number[][] | undefined {
    const { op, operands } = expression;
    if (op === 'slash' || op === 'filter') return this.needsOf(operands[0]);
    if (op === 'union' || op === 'sequence') {
      const branches = operands.map((operand) => this.needsOf(operand));
      return branches.every((needs) => needs !== undefined) ? branches.flat() : undefined;
    }
    if (op !== 'path') return undefined;
    if (!isPlain(operands[0])) return this.needsOf(operands[0]);
    // A predicate may raise an error before a later step finds nothing.
    const filtered = expression.steps.findIndex(({ predicates }) => predicates.length > 0);
    const steps = filtered < 0 ? expression.steps : expression.steps.slice(0, filtered + 1);
    return [steps.flatMap((step, index) => this.needOf(step, steps[index - 1]) ?? [])];
  }

  private needOf({ axis, test, isAtAnyDepth }: AxisStep, before: AxisStep | undefined): number | undefined {
    const own = this.numberOf(test);
    const isChild = (axis === 'child' || axis === 'attribute') && !isAtAnyDepth;
    const parent = before && isChild ? this.numberOf(before.test) : undefined;
    if (own === undefined || parent === undefined) return own;
    const parents = this.pairs.get(own) ?? new Map<number, number>();
    this.pairs.set(own, parents);
    if (!parents.has(parent)) parents.set(parent, this.count++);
    return parents.get(parent);
  }

  private numberOf({ nodeKind, namespace, localName }: NodeType): number | undefined {
    const isListed = nodeKind === Kind.Element || nodeKind === Kind.Attribute;
    if (!isListed || localName === null || namespace === null) return undefined;
    const key = `${nodeKind} ${localName} ${namespace}`;
    if (!this.names.has(key)) this.names.set(key, this.count++);
    return this.names.get(key);
  }
}

/** It gives nodes of the document that is being checked, and raises no error. */
function isPlain(expression: Expression): boolean {
  if (expression.op === 'path' && expression.steps.some(({ predicates }) => predicates.length > 0)) return false;
  return (
    ['contextItem', 'root', 'path', 'union', 'sequence'].includes(expression.op) && expression.operands.every(isPlain)
  );
}
