// Hints on comparisons and predicates that are valid XPath 1.0, and almost never do what was meant.

import { Kind } from '../../nodes/node-table.ts';
import { parseXPath } from '../syntax/parser.ts';
import { type Expression, operandsOf, predicatesOf } from '../syntax/syntax.ts';
import { stringValueOf } from '../trees/data-model.ts';
import type { NodeSet } from '../trees/node-set.ts';
import { parseNumber } from '../trees/value-summary.ts';
import { type Bindings, StaticContext } from '../xpath1/static-context.ts';

const DATE = /^\s*\d{4}-\d\d(?:-\d\d(?:T\d\d:\d\d(?::\d\d)?)?)?/;
const DATE_LENGTH = 'YYYY-MM-DD'.length;

export function cautionsFor(text: string, bindings: Bindings, documents: NodeSet): string[] {
  return [...new Set(cautionsIn(parseXPath(text), new StaticContext(text, bindings, documents), documents))];
}

function cautionsIn(expression: Expression, context: StaticContext, documents: NodeSet): string[] {
  const predicates = predicatesOf(expression);
  return [
    ...orderOfText(expression, context, documents),
    ...predicates.flatMap((predicate) => stringAsPosition(predicate, context)),
    ...[...operandsOf(expression), ...predicates].flatMap((inner) => cautionsIn(inner, context, documents)),
  ];
}

function constantOf(expression: Expression, context: StaticContext): unknown {
  if (expression.type === 'variable') return context.variable(expression.name, expression);
  return expression.type === 'literal' ? expression.value : undefined;
}

function withReplaced({ text }: StaticContext, { from, to }: Expression, replacement: string): string {
  return text.slice(0, from) + replacement + text.slice(to);
}

function stringAsPosition(predicate: Expression, context: StaticContext): string[] {
  const value = constantOf(predicate, context);
  if (typeof value !== 'string' || Number.isNaN(parseNumber(value))) return [];
  const written = context.text.slice(predicate.from, predicate.to);
  const repaired = withReplaced(context, predicate, `number(${written})`);
  return [`${written} is a string and not a position, so [${written}] keeps every node. Try: ${repaired}`];
}

function orderOfText(expression: Expression, context: StaticContext, documents: NodeSet): string[] {
  if (expression.type !== 'comparison' || expression.operator === '=' || expression.operator === '!=') return [];
  const { operator, left, right } = expression;
  const sides = [left, right].map((side) => {
    const constant = constantOf(side, context);
    const value = constant ?? sampleOf(side, context, documents);
    return { written: context.text.slice(side.from, side.to), constant, date: DATE.exec(`${value}`)?.[0] };
  });
  const date = sides.find((side) => side.date)?.date;
  if (date === undefined) {
    const word = sides.find(({ constant }) => typeof constant === 'string' && Number.isNaN(parseNumber(constant)));
    return word ? [`In XPath 1.0, ${operator} compares numbers. ${word.written} is none, so this is never true.`] : [];
  }
  // Both sides are cut to the precision of the constant, which may be just a year.
  const [length = DATE_LENGTH] = sides.flatMap((side) =>
    side.constant === undefined ? [] : (side.date ?? `${side.constant}`).length,
  );
  const [first, second] = sides.map((side) =>
    side.constant !== undefined && !side.date
      ? side.written
      : `translate(substring(${side.written}, 1, ${length}), '-T:', '')`,
  );
  const repaired = withReplaced(context, expression, `${first} ${operator} ${second}`);
  return [
    `In XPath 1.0, ${operator} compares numbers. A date such as ${date.trim()} is none, so this is never true. Try: ${repaired}`,
  ];
}

/** The value of some node that has the name which a path ends in. */
function sampleOf(expression: Expression, context: StaticContext, documents: NodeSet): string | undefined {
  const last = expression.type === 'path' ? expression.steps.at(-1) : undefined;
  if (last?.test.type !== 'name' || last.test.localName === null) return undefined;
  const test = context.nodeTest(last);
  for (const { segment } of documents.parts) {
    const [list] = test.listsIn(segment);
    const node = list && segment.postings.run(list).starts[0];
    if (node === undefined) continue;
    const isSimple = test.kind === Kind.Attribute || segment.values.simpleBytes(node) !== undefined;
    return isSimple ? stringValueOf(segment, node) : undefined;
  }
  return undefined;
}
