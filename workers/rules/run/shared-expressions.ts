// Rules repeat themselves: dozens of assertions and contexts may ask `normalize-space(cbc:ID)` of the same nodes. An
// expression that is written more than once, and reads nothing but its context node, is evaluated once for each node.

import { typeOf } from '../../query/items/atomic.ts';
import { stringOf } from '../../query/items/canonical.ts';
import { constructsNodes, dependenciesOf, someExpressionReached } from '../../query/plan/dependencies.ts';
import type { Expression } from '../../query/plan/expressions.ts';
import { staticTypeOf } from '../../query/plan/static-types.ts';
import { forEachChild, mapChildren } from '../../query/plan/traversal.ts';

/** One for all the expressions that are written alike. */
interface Form {
  number: number;
  uses: number;
}

/** These are as quick to ask as to look up, and the engine turns them into joins. */
const ONLY_COUNTS = /^fn:(?:not|boolean|exists|empty|count|true|false)$/;

export class SharedExpressions {
  private readonly byText = new Map<string, Form>();
  private readonly forms = new Map<Expression, Form | undefined>();

  constructor(expressions: Expression[]) {
    for (const expression of expressions) this.count(expression);
  }

  marked(expression: Expression): Expression {
    const inner = mapChildren(expression, (child) => this.marked(child));
    const form = this.forms.get(expression);
    return form && form.uses > 1 && isWorthSharing(expression)
      ? { op: 'perNode', key: form, operands: [inner], at: expression.at }
      : inner;
  }

  private count(expression: Expression): Form | undefined {
    const children: (number | undefined)[] = [];
    forEachChild(expression, (child) => children.push(this.count(child)?.number));
    const own = ownTextOf(expression);
    if (own === undefined || children.includes(undefined)) return undefined;
    const text = `${expression.op} ${children} ${own}`;
    const form = this.byText.get(text) ?? { number: this.byText.size, uses: 0 };
    form.uses++;
    this.byText.set(text, form);
    this.forms.set(expression, form);
    return form;
  }
}

/** What tells it from others of its kind with the same children. Undefined for the kinds that are never shared. */
function ownTextOf(expression: Expression): string | undefined {
  switch (expression.op) {
    case 'literal':
      return `${typeOf(expression.value)} ${stringOf(expression.value)}`;
    case 'path':
      return JSON.stringify(
        expression.steps.map(({ axis, isAtAnyDepth, test, predicates }) => [
          axis,
          isAtAnyDepth,
          test,
          predicates.length,
        ]),
      );
    case 'call':
      return expression.name;
    case 'cast':
      // A prefix may mean another namespace elsewhere.
      return expression.type === 'QName' ? undefined : `${expression.type} ${expression.allowsEmpty}`;
    case 'generalComparison':
    case 'valueComparison':
    case 'xpath1Comparison':
    case 'arithmetic':
      return expression.operator;
    case 'xpath1Conversion':
      return expression.to;
    default:
      return ['contextItem', 'root', 'slash', 'filter', 'sequence', 'union', 'and', 'or'].includes(expression.op)
        ? ''
        : undefined;
  }
}

function isWorthSharing(expression: Expression): boolean {
  const { usesFocus, usesPosition } = dependenciesOf(expression);
  if (!usesFocus || usesPosition || constructsNodes(expression)) return false;
  if (expression.op === 'path') return expression.operands[0].op === 'root';
  const computes = (inner: Expression): boolean =>
    inner.op === 'cast' || (inner.op === 'call' && !ONLY_COUNTS.test(inner.name));
  return (
    staticTypeOf(expression).item.kind === 'atomic' &&
    someExpressionReached(expression, computes) &&
    someExpressionReached(expression, ({ op }) => op === 'path')
  );
}
