// The instructions that run their content for each item, group or substring.

import { call, contextItem, flwor, forClause, isCall, letClause } from '../../query/plan/building.ts';
import { CODEPOINT_COLLATION } from '../../query/plan/context.ts';
import type { Expression, OrderKey, Variable } from '../../query/plan/expressions.ts';
import { mapChildren } from '../../query/plan/traversal.ts';
import type { Scope } from '../compile/expressions.ts';
import { matchesAny, matchPattern } from '../compile/match-patterns.ts';
import { choice, constant, NOWHERE, quote, read, sequence } from '../compile/quoting.ts';
import type { SourceElement } from '../source/source-element.ts';
import { type Instruction, type Instructions, STANDARD_ATTRIBUTES } from './instructions.ts';

export const forEach = (items: Expression, body: Expression): Expression => ({
  op: 'simpleMap',
  operands: [items, body],
  at: NOWHERE,
});

/** `items` in the order of the element's `xsl:sort` children. `focused` evaluates a key for one of the items. */
export function sorted(
  compiler: Instructions,
  element: SourceElement,
  items: Expression,
  scope: Scope,
  focused = (item: Expression, key: Expression): Expression => forEach(item, key),
): Expression {
  const sorts = element.children.filter(({ name }) => name === 'xsl:sort');
  if (sorts.length === 0) return items;
  const [all, item, position]: Variable[] = [{ name: 'items' }, { name: 'item' }, { name: 'position' }];
  const keys = sorts.map((sort): OrderKey => {
    sort.allowOnly(`select order data-type stable ${STANDARD_ATTRIBUTES}`);
    const keyword = (name: string, allowed: string[]): string | undefined => {
      const value = sort.token(name);
      if (value === undefined || allowed.includes(value)) return value;
      return sort.fail(`expected ${allowed.join(' or ')} as the ${name} of xsl:sort, found '${value}'`);
    };
    const isEmpty = sort.attribute('select') === undefined && sort.children.length === 0;
    const written = isEmpty ? contextItem(NOWHERE) : compiler.selected(sort, { ...scope, hasFocus: true });
    const key = focused(read(item), withPosition(written, read(position), call('fn:count', [read(all)], NOWHERE)));
    const type = keyword('data-type', ['text', 'number']);
    return {
      value: type ? quote(`${type === 'text' ? 'string' : 'number'}(head($key))`, { key }) : key,
      isDescending: keyword('order', ['ascending', 'descending']) === 'descending',
      isEmptyGreatest: false,
      collation: CODEPOINT_COLLATION,
    };
  });
  const loop = { ...forClause(item, read(all)), position };
  return flwor([letClause(all, items), loop, { op: 'orderBy', keys, at: NOWHERE }], read(item));
}

/** Gives `position()` and `last()` other values, wherever they ask about the focus of the whole expression. */
export function withPosition(expression: Expression, position: Expression, size: Expression): Expression {
  if (isCall(expression, 'fn:position')) return position;
  if (isCall(expression, 'fn:last')) return size;
  return mapChildren(expression, (child, { hasOwnFocus }) =>
    hasOwnFocus ? child : withPosition(child, position, size),
  );
}

/** Each way of grouping gives an array for each group, of its key and its items. */
const GROUPINGS: Record<string, string> = {
  'group-by': `for $item at $index in $items, $key in distinct-values($item ! $criterion)
    group by $key order by $index[1] return [$key, $item]`,
  'group-adjacent': `for tumbling window $group in $items
    start $first previous $before when empty($before) or not(deep-equal(data($first ! $criterion), data($before ! $criterion)))
    return [data($first ! $criterion), $group]`,
  'group-starting-with': `for tumbling window $group in $items
    start $first at $index when $index = 1 or $first ! $criterion return [(), $group]`,
  'group-ending-with': `for tumbling window $group in $items
    start when true() end $last when $last ! $criterion return [(), $group]`,
};

function forEachGroup(compiler: Instructions, element: SourceElement, outer: Scope): Expression {
  const { expressions } = compiler;
  const ways = Object.keys(GROUPINGS);
  const [way, other] = ways.filter((name) => element.attribute(name) !== undefined);
  if (!way || other) element.fail(`xsl:for-each-group needs just one of ${ways.join(', ')}`);
  const focused = { ...outer, hasFocus: true };
  const criterion = way.endsWith('-with')
    ? matchesAny(matchPattern(expressions, element, way, focused))
    : expressions.of(element, way, focused);
  const groups = quote(GROUPINGS[way], { items: expressions.of(element, 'select', outer), criterion });

  const newGroup = (): NonNullable<Scope['group']> => ({ key: { name: 'key' }, items: { name: 'group' } });
  const inGroup = ({ key, items }: NonNullable<Scope['group']>, array: Expression, inner: Expression): Expression =>
    flwor(
      [letClause(key, quote('$array?1', { array })), letClause(items, quote('$array?2', { array }))],
      forEach(call('fn:head', [read(items)], NOWHERE), inner),
    );
  const [sortedGroup, group] = [newGroup(), newGroup()];
  const ordered = sorted(compiler, element, groups, { ...focused, group: sortedGroup }, (array, key) =>
    inGroup(sortedGroup, array, key),
  );
  const body = compiler.body(element, { ...focused, group }, ['xsl:sort']);
  return numbered(ordered, (array, position, size) => inGroup(group, array, withPosition(body, position, size)));
}

function numbered(
  items: Expression,
  each: (item: Expression, position: Expression, size: Expression) => Expression,
): Expression {
  const [all, item, position]: Variable[] = [{ name: 'items' }, { name: 'item' }, { name: 'position' }];
  const loop = { ...forClause(item, read(all)), position };
  return flwor([letClause(all, items), loop], each(read(item), read(position), call('fn:count', [read(all)], NOWHERE)));
}

function analyzeString(compiler: Instructions, element: SourceElement, outer: Scope): Expression {
  const substring: Variable = { name: 'substring' };
  const names = ['xsl:matching-substring', 'xsl:non-matching-substring'];
  element.children.find(({ name }) => !names.includes(name))?.refuse();
  const [matching, other] = names.map((wanted) => {
    const branch = element.children.find(({ name }) => name === wanted);
    return branch ? compiler.body(branch, { ...outer, hasFocus: true, substring }) : sequence([]);
  });
  const parts = quote('analyze-string($text, $regex, $flags)/*', {
    text: compiler.expressions.of(element, 'select', outer),
    regex: compiler.template(element, 'regex', outer, element.required('regex')) as Expression,
    flags: compiler.template(element, 'flags', outer) ?? constant(''),
  });
  return numbered(parts, (part, position, size) => {
    const body = choice(quote('$part/self::fn:match', { part }), matching, other);
    return flwor(
      [letClause(substring, part)],
      forEach(call('fn:string', [part], NOWHERE), withPosition(body, position, size)),
    );
  });
}

export const LOOP_INSTRUCTIONS: Record<string, Instruction> = {
  'xsl:for-each': {
    attributes: 'select',
    compile: (compiler, element, scope) =>
      forEach(
        sorted(compiler, element, compiler.expressions.of(element, 'select', scope), scope),
        compiler.body(element, { ...scope, hasFocus: true }, ['xsl:sort']),
      ),
  },
  'xsl:perform-sort': {
    attributes: 'select',
    compile(compiler, element, scope) {
      const items =
        compiler.expressions.ifGiven(element, 'select', scope) ?? compiler.body(element, scope, ['xsl:sort']);
      return sorted(compiler, element, items, scope);
    },
  },
  'xsl:for-each-group': { attributes: `select ${Object.keys(GROUPINGS).join(' ')}`, compile: forEachGroup },
  'xsl:analyze-string': { attributes: 'select regex flags', compile: analyzeString },
};
