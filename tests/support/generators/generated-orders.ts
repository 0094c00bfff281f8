// Orders with missing, repeated and ill-typed values, and XQueries that filter, sort, group, join and add them up.

const CITIES = ['Graz', 'Cork', 'Lyon', 'Åre', '𝒳', '\uff5e', ''];

/** With `faults`, about one value in fifty is repeated or not of its type. Values are missing either way. */
export function order({ below, pick }, number, faults) {
  const isFaulty = () => faults && below(50) === 0;
  const field = (name, value, odd) =>
    below(12) === 0 ? '' : `<${name}>${isFaulty() ? pick(odd) : value()}</${name}>`.repeat(isFaulty() ? 2 : 1);
  const price = () => pick([`${below(90)}.${below(100)}`, `${below(40)}`, `-${below(9)}.50`, ` 0.1 `]);
  const date = () => `2026-0${1 + below(9)}-1${below(9)}${pick(['', '', '', 'Z', '+00:00'])}`;
  const lines = Array.from(
    { length: below(4) },
    () => `<line n="${1 + below(5)}"><sku>s${below(30)}</sku>${field('price', price, ['x'])}</line>`,
  );
  const tags = Array.from({ length: below(4) }, () => `<tag>t${below(6)}</tag>`);
  return `<order id="o${number}" ref="o${below(400)}">${field('date', date, ['soon', ''])}${field('city', () => pick(CITIES), ['<b>Graz</b>', 'Co<!---->rk'])}${field('total', price, ['NaN', 'n/a', '1e2', '-0'])}${lines.join('')}${tags.join('')}</order>`;
}

const NUMBERS = [
  '$/total',
  'xs:decimal($/total)',
  'number($/total[1])',
  'count($/line)',
  'sum($/line/price)',
  'xs:integer($/line[1]/@n)',
  '$/total * 2',
  'sum(for $l in $/line return xs:decimal($l/price) * xs:int($l/@n))',
  'string-length($/city[1])',
  'xs:int($/line[last()]/@n)',
];
const TEXTS = [
  '$/city',
  '$/city/text()',
  'string($/city[1])',
  'substring($/date[1], 1, 7)',
  '$/@ref',
  '$/line[1]/sku',
  '$/date',
];
const DATES = ['xs:date($/date)', 'xs:date($/date[1])'];
const LISTS = ['$/tag', '$/line/sku', 'distinct-values($/tag)', '$/line/@n', '$//sku'];
const OPERATORS = ['=', '!=', '<', '<=', '>', '>='];
const VALUE_OPERATORS = ['eq', 'ne', 'lt', 'ge'];

export function generatedQuery({ below, pick }) {
  const of = (choices, variable) => pick(choices).replaceAll('$/', `${variable}/`);
  const key = (variable) => of(pick([NUMBERS, TEXTS, DATES]), variable);
  const operator = () => pick(below(4) === 0 ? VALUE_OPERATORS : OPERATORS);
  const condition = (variable) =>
    pick([
      () => `${of(NUMBERS, variable)} ${operator()} ${pick(['20', '2', '0.1', '3e0', '$limit', '$limit + 1'])}`,
      () => `${pick(['30', '$limit'])} ${pick(OPERATORS)} ${of([...NUMBERS, '$/line/price'], variable)}`,
      () => `${of(TEXTS, variable)} ${operator()} ${pick(["'Graz'", "'2026-05'", '$city', "''", "'\uff5e'"])}`,
      () => `${of([...DATES, '$/date'], variable)} ${operator()} xs:date('2026-04-14')`,
      () => `${of(LISTS, variable)} ${pick(['=', '=', '!=', '>'])} ${pick(["'t1'", "('t2', 's3', '4')", '()'])}`,
      () => `${pick(['exists', 'empty', 'not'])}(${of([...LISTS, '$/total', '$/line[price > 30]'], variable)})`,
      () => `${pick(['contains', 'starts-with'])}(${of(TEXTS, variable)}, ${pick(["'r'", '$city', "'2026-0'"])})`,
      () => `(${condition(variable)}) ${pick(['and', 'or'])} (${condition(variable)})`,
      () => `${pick(['some', 'every'])} $l in ${variable}/line satisfies $l/price ${pick(OPERATORS)} 25`,
    ])();
  const source = () =>
    pick([
      '//order',
      '//order',
      'collection()//order',
      `//order[${condition('.')}]`,
      '(//order)[position() > 7]',
      '//order | //line',
    ]);
  const where = (variable) => pick(['', `where ${condition(variable)}`]);
  const direction = () => `${pick(['', ' descending'])}${pick(['', ' empty greatest'])}`;
  const aggregate = () => pick(['sum', 'avg', 'min', 'max', 'count', 'distinct-values']);
  const sorted = () =>
    `for $o in ${source()} let $k := ${key('$o')} ${where('$o')} order by $k${direction()}${pick(['', `, ${key('$o')}${direction()}`])}`;
  const few = '(//order)[position() mod 23 = 1]';
  const joining = () => {
    const [left, right] = pick([
      [['$/@id'], ['$/@ref']],
      [LISTS, LISTS],
      [NUMBERS, NUMBERS],
      [TEXTS, TEXTS],
      [DATES, [...DATES, '$/date']],
    ]);
    const symbol = pick(['=', '=', '=', 'eq', '<', '>=', '!=', 'ne']);
    const [a, b] = [pick(left), of(right, '$a')];
    return (variable) =>
      below(2)
        ? `${a.replaceAll('$/', `${variable}/`)} ${symbol} ${b}`
        : `${b} ${symbol} ${a.replaceAll('$/', `${variable}/`)}`;
  };
  const body = pick([
    () => `${source()}[${condition('.')}]/string(@id)`,
    () => `for $o in ${source()} where ${condition('$o')} return <r id="{$o/@id}">{$o/city/text(), count($o/tag)}</r>`,
    () => `${sorted()} return string($o/@id)`,
    () => `subsequence(${sorted()} return ($o/@id, $o/city)/string(), ${1 + below(5)}, ${below(30)})`,
    () =>
      `let $all := (${sorted()} return $o) return (count($all), $all[position() <= 9]/string(@id), $all[last()]/string(@id))`,
    () => `${sorted()} count $rank where $rank <= 6 return $rank || $o/@id`,
    () =>
      `${aggregate()}(${pick([`${source()}/${of([...NUMBERS, ...DATES], '.').replace(/^\.\/total \* 2$/, '(./total * 2)')}`, `for $o in ${source()} return ${key('$o')}`, '//line/price', '//tag'])})`,
    () => `for $o in ${source()} let $v := ${of([...NUMBERS, ...DATES], '$o')} ${where('$o')} group by $k := ${key('$o')}${pick(['', `, $j := ${key('$o')}`])}
           ${pick(['', `order by count($o) descending, $k`])} return <g k="{$k}" n="{count($o)}">{${aggregate()}($v), ${aggregate()}($o/${pick(['total', 'line/price', 'line/xs:decimal(price)'])}), $o[1]/@id/string()}</g>`,
    () =>
      `for $o in ${source()} for $t in ${of(LISTS, '$o')} group by ${pick(['$t', '$k := upper-case($t)'])} return (count($o), count($t), sum($o/total), $o[last()]/string(@id))`,
    () =>
      `for $a in ${few} let $m := (for $b in //order where ${joining()('$b')} ${where('$b')} return $b) return (count($m), $m[1]/string(@id))`,
    () => `for $a in ${few}, $b in //order ${where('$a')} where ${joining()('$b')} return $a/@id || $b/@id`,
    () => `for $a in ${few} return count(//order[${joining()('.')}${pick(['', ` and (${condition('.')})`])}]/line)`,
    () =>
      `for $a in ${few} where ${pick(['some', 'every'])} $b in //order satisfies ${joining()('$b')} return string($a/@id)`,
    () => `count(//order[not(${of([...TEXTS, ...LISTS], '.')} = ${few}/${of([...TEXTS, ...LISTS], '.')})])`,
    () => `for $a in ${few} return local:matching($a/@ref)/string(@id)`,
  ])();
  return `declare variable $limit := 10.5; declare variable $city := 'Cork';
    declare function local:matching($id) { collection()//order[@id = $id] };
    (${body}) ! (if (. instance of node()) then . else (., . instance of xs:integer, . instance of xs:decimal))`;
}
