// Random whole queries. Each orders its result completely, because the order of groups is up to the engine.

import { seeded } from '../../../bench/random.js';
import { Expressions } from './expressions.ts';

const maybe = (random, clause) => (random.chance(0.4) ? clause : '');

/** `other` is about the kind of element that a join looks up. */
const SHAPES = {
  path: (own) => `let $all := ${own.elements()} return (count($all), ${own.label(own.few('$all'))})`,

  axis(own, random) {
    const axis = random.pick([
      ...['parent', 'ancestor', 'ancestor-or-self', 'child', 'descendant'],
      ...['following-sibling', 'preceding-sibling', 'following', 'preceding'],
    ]);
    const test = random.pick(['*', 'node()', 'text()', own.kind.name, own.parent()]);
    const step = `${axis}::${test}${random.pick(['', '[1]', '[2]', '[last()]'])}`;
    return random.pick([
      `let $all := ${own.few()}/${step} return (count($all), ${own.label(own.few('$all'))})`,
      `for $x in ${own.few()} return (count($x/${step}), ${own.label(`($x/${step})[1]`)})`,
    ]);
  },

  aggregates: (own) =>
    `let $all := ${own.elements()} return (${own.aggregate('$all')}, '/', ${own.aggregate(`(${own.elements()})`)})`,

  loop: (own, random) =>
    own.few(`for $x at $at in ${own.elements()} let $key := ${own.key('$x')} where ${own.condition('$x')}
      ${maybe(random, 'count $rank where $rank mod 2 = 1')} return <item at="{$at}" key="{$key}">{${own.result('$x')}}</item>`),

  top: (own, random) =>
    `for $y in ${own.few(`for $x in ${own.elements()} ${maybe(random, `where ${own.condition('$x')}`)} ${own.orderBy('$x')} return $x`)}
     return ${own.result('$y')}`,

  order: (own) => own.few(`for $x in ${own.elements()} ${own.orderBy('$x')} return ${own.result('$x')}`),

  group(own, random) {
    const names = random.times(1, 2, (index) => `$key${index}`);
    const keys = names.map((name) => `${name} := ${own.key('$x')}`);
    return own.few(`for $x in ${own.elements()} let $parts := ${own.all('$x')} ${maybe(random, `where ${own.condition('$x')}`)}
      group by ${keys.join(', ')} ${maybe(random, 'where count($x) > 1')}
      order by ${maybe(random, 'count($x) descending,')} ${names.join(', ')}
      return <group key="{${names.join(', ')}}" parts="{${maybe(random, 'count($parts)')}}">{${own.aggregate('$x')}, ${own.aggregate('$x')}}</group>`);
  },

  facets: (own, random) =>
    own.few(`for $x in ${own.elements()}, $value in ${own.all('$x')}
      group by $key := ${random.pick(['$value', 'string($value)', 'substring($value, 1, 2)'])}
      order by count($x) descending, $key
      return <facet key="{substring($key, 1, 40)}" values="{count($value)}">{${own.aggregate('$x')}}</facet>`),

  join(own, random, other) {
    const matches = joinCondition(own, random, other);
    const candidates = other.elements();
    const found = random.pick([
      `${candidates}[${matches('.')}]`,
      `${candidates}[${matches('.')}][${other.condition('.')}]`,
      `${candidates}[${matches('.')} and ${other.condition('.')}]`,
      `${candidates}[not(${matches('.')})]`,
      `for $y in ${candidates} where ${matches('$y')} return $y`,
      `for $y in ${candidates} where ${other.condition('$y')} where ${matches('$y')} ${other.orderBy('$y')} return $y`,
    ]);
    return `for $x in ${own.few()} let $found := ${found}
      return <join count="{count($found)}">{${other.aggregate('$found')}}</join>`;
  },

  pairs: (own, random, other) =>
    own.few(`for $x in ${own.few()}, $y in ${other.elements()} where ${joinCondition(own, random, other)('$y')}
      ${maybe(random, other.orderBy('$y'))} return <pair x="{${own.label('$x')}}">{${other.label('$y')}}</pair>`),

  semiJoin(own, random, other) {
    const [field, otherField] = joinFields(own, random, other);
    const [mine, theirs] = [own.all('$x', field), other.all('$y', otherField)];
    const test = random.pick([
      `${mine} = ${other.all('$others', otherField)}`,
      `not(${mine} = ${other.all('$others', otherField)})`,
      `some $y in $others satisfies ${theirs} = ${mine}`,
      `every $y in $others satisfies not(${theirs} = ${mine})`,
      `empty($others[${otherField.path} = ${mine}])`,
    ]);
    return `let $others := ${other.few()} let $kept := for $x in ${own.elements()} where ${test} return $x
      return (count($kept), ${own.label(own.few('$kept'))})`;
  },

  distinctValues(own) {
    const [field, elements] = [own.field(), own.elements()];
    return `for $value in ${own.few(`sort(distinct-values((${elements})/${field.path}))`)}
      let $found := (${elements})[${field.path} = $value]
      return <value text="{substring($value, 1, 40)}">{${own.aggregate('$found')}}</value>`;
  },

  perDocument: (own) =>
    `for $document at $at in collection() let $found := $document//${own.kind.name}[${own.condition('.')}]
     where $found return <document at="{$at}">{${own.aggregate('$found')}}</document>`,

  window: (own) =>
    own.few(`for tumbling window $run in ${own.elements()} start $first when ${own.condition('$first')}
      return <run>{count($run), ${own.aggregate('$run')}}</run>`),

  nodeFunctions(own, random) {
    const call = () =>
      random.pick([
        'path($x)',
        'path(($x//text())[last()])',
        'sort(in-scope-prefixes($x)) ! (., namespace-uri-for-prefix(., $x))',
        "(lang('en', $x), lang('de', $x), has-children($x), name(root($x)/*))",
        '$x/@* ! (name(), namespace-uri(), count(id(., root($x))))',
        '$x/node()[position() <= 5] ! (string-length(), . instance of text(), . instance of comment())',
        '(deep-equal($x, <copy>{$x}</copy>/*), deep-equal($x, $x/following-sibling::*[1]))',
        'parse-xml(serialize($x))/* ! (name(), count(.//node()), count(.//@*), string-length())',
        'document { $x } ! (count(.//text()), count(.//*[1]), sort(in-scope-prefixes(*)))',
      ]);
    return `for $x in ${own.few()} return <node>{${call()}, ${call()}}</node>`;
  },

  documentOrder(own, random, other) {
    const nodes = random.pick([
      '$all/.',
      'innermost(($all, $all/..))',
      'outermost(($all, $all/..))',
      '$all[. << $all[2]]',
      '$all[. >> $all[2]]/..',
      '$all/@* | $all/text()[1]',
      '$all except $all/ancestor::*/*[1]',
      '$all/root()/*',
    ]);
    return `let $all := (${other.few()}, reverse(${own.few()})) return ${own.label(`(${nodes})`)}`;
  },

  /** The result of one query is the input of the next. */
  navigateConstructed(own, random) {
    const { name } = own.kind;
    const copies = `for $x in ${own.few()} return <wrapper>{$x[count(.//node()) < 300]}</wrapper>`;
    return `declare copy-namespaces ${random.pick(['preserve', 'no-preserve'])}, ${random.pick(['inherit', 'no-inherit'])};
      let $all := <list>{${copies}}</list>//${name}
      return (${own.aggregate('$all')}, for $x in $all ${own.orderBy('$x')} return ${own.result('$x')})`;
  },

  outerJoin: (own) =>
    `for $x in ${own.few()}, $part allowing empty at $at in subsequence(${own.all('$x')}, 1, 4)
     return <part at="{$at}">{${own.label('$part')}}</part>`,

  function: (own) =>
    `declare function local:size($node) { 1 + sum(for $child in $node/* return local:size($child)) };
     declare function local:describe($x as element()) { ${own.result('$x')} };
     for $x in ${own.few()} return (local:size($x), local:describe($x))`,
};

/** Two fields that share a value if there are any, so that the join finds something. */
function joinFields(own, random, other) {
  const field = own.field();
  const sharing = other.kind.fields.filter(({ values }) => values.some((value) => field.values.includes(value)));
  return [field, random.pick(sharing) ?? other.field()];
}

/** Gives a function from a variable, or '.', to a comparison of that element with `$x`. */
function joinCondition(own, random, other) {
  const [field, otherField] = joinFields(own, random, other);
  const [numeric, otherNumeric] = [own.numericField(), other.numericField()];
  const operator = random.pick(['=', '=', '<', '<=', '>', '>=']);
  return random.pick([
    (y) => `${other.all(y, otherField)} = ${own.all('$x', field)}`,
    (y) => `${own.all('$x', field)} ${operator} ${other.all(y, otherField)}`,
    (y) => `${other.one(y, otherField)} eq ${own.one('$x', field)}`,
    (y) => `upper-case(${other.one(y, otherField)}) = upper-case(${own.one('$x', field)})`,
    (y) => `${other.decimals(y, otherNumeric)} ${operator} ${own.decimals('$x', numeric)}`,
    (y) => `number(${other.one(y, otherNumeric)}) ${operator} ${own.decimal('$x', numeric)} + 1`,
  ]);
}

/** The same seed and kinds always give the same query. */
export function generateQuery(seed, kinds) {
  const random = seeded(seed);
  // Half the time a frequent kind is taken, since only long lists use the columns and the joins' indexes.
  const frequent = kinds.filter(({ count }) => count >= 200);
  const anyKind = () => random.pick(random.pick([kinds, frequent]));
  const kind = anyKind();
  const other = new Expressions(random, random.chance(0.7) ? kind : anyKind());
  return random.pick(Object.values(SHAPES))(new Expressions(random, kind), random, other);
}
