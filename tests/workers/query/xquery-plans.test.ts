// Which operators an XQuery uses, and that its work grows as the data does.

import { describe, expect, it } from 'vitest';
import { workDone } from '../../../workers/budget/task-budget.ts';
import { printPlan } from '../../../workers/query/plan/print.ts';
import { prepareQuery } from '../../../workers/query/xquery.ts';
import { documentsOf, segmentOf } from '../../support/in-memory.ts';
import { serialized, xqueryRun } from '../../support/xquery.ts';

function shop(size) {
  const list = (make) => Array.from({ length: size }, (_, n) => make(n)).join('');
  const people = list((n) => `<person id="p${n}"><name>n${n}</name><income>${(n * 37) % size}</income></person>`);
  const sales = list(
    (n) => `<sale by="p${(n * 2) % size}"><price>${n}.25</price><tag>t${n % 5}</tag><tag>u</tag></sale>`,
  );
  return documentsOf(segmentOf(`<shop><people>${people}</people><sales>${sales}</sales></shop>`));
}

function run(query, documents, variables) {
  const before = workDone();
  const xquery = xqueryRun(query, { documents, variables });
  const text = serialized(xquery);
  const steps = xquery.plan.steps();
  return { text, steps, work: workDone() - before, operators: steps.flatMap(({ operator }) => operator.split(' + ')) };
}

const planOf = (query) => {
  const { program } = prepareQuery(query, {});
  return printPlan(program.planOf(program.program.body));
};

describe('the plan', () => {
  it.each([
    [
      'let $all := //a for $a in $all where $a/@k = 1 and $a/b return $a',
      'root()//element(a)[generalComparison =(./attribute::attribute(k), 1)][./element(b)]',
    ],
    ['some $a in //a satisfies $a/b', 'fn:exists(root()//element(a)[./element(b)])'],
    [
      'for $a in //a order by $a/@k descending return $a',
      'sorted descending(root()//element(a), ./attribute::attribute(k))',
    ],
    [
      'for $a in //a return count(//b[@k = $a/@k])',
      '(let $hoisted1 (root()//element(b)) return (for $a2 (root()//element(a)) let $hoisted3 ($a2/attribute::attribute(k)) return fn:count(join($hoisted1, generalComparison =(./attribute::attribute(k), $hoisted3)))))',
    ],
  ])('of %s', (query, plan) => expect(planOf(query)).toBe(plan));
});

describe('paths inside XQuery', () => {
  const documents = shop(1000);

  it('use the path table, and one level join for all iterations of a loop', () => {
    const { steps } = run('for $p in /shop/people/person return <p>{$p/name}</p>', documents);
    expect(
      steps.map(({ step, operator, matches, estimatedMatches }) => [step, operator, matches, estimatedMatches]),
    ).toEqual([
      ['/shop', 'path table', 1, 1],
      ['/people', 'path table', 1, 1],
      ['/person', 'path table', 1000, 1000],
      ['/name', expect.stringContaining('level join'), expect.any(Number), 1000],
    ]);
    expect(steps[3].entriesRead).toBe(1000);
  });

  it.each([
    '//person[@id = "p7"]/name',
    '//person[@id = $id]/name',
    '//person[@id eq concat("p", 3 + 4)]/name',
    '//person[@id = ($id, "none")]/name',
    'for $p in //person where $p/@id = $id return $p/name',
    'for $p in //person let $k := $p/@id where $id = $k return $p/name',
    'declare function local:find($k) { collection()//person[@id = $k] }; local:find($id)/name',
  ])('use the value index in %s', (query) => {
    const { text, operators, work } = run(query, documents, { id: 'p7' });
    expect([text, operators.includes('value index')]).toEqual(['<name>n7</name>', true]);
    expect(work).toBeLessThan(200);
  });
});

describe('joins', () => {
  const [small, large] = [shop(500), shop(2000)];
  const BUYERS = '250';

  it.each([
    ['hash join', 'count(for $p in //person, $s in //sale where $s/@by = $p/@id return $s)', '500'],
    ['hash join', 'count(for $p in //person, $s in //sale where $s/price > 0 and $p/@id eq $s/@by return $s)', '500'],
    ['hash join', 'sum(for $p in //person return count(//sale[@by = $p/@id]/price))', '500'],
    ['hash join', 'sum(for $p in //person return count(//sales/sale[price > 0 and string(@by) = $p/@id]))', '500'],
    [
      'hash join',
      'sum(for $p in //person let $own := (for $s in //sale where $s/@by = $p/@id return $s) return count($own))',
      '500',
    ],
    ['hash join', 'count(for $p in //person where some $s in //sale satisfies $s/@by = $p/@id return $p)', BUYERS],
    [
      'hash join',
      'count(for $p in //person where every $s in //sale satisfies not($s/@by = $p/@id) return $p)',
      BUYERS,
    ],
    ['hash join', 'count(for $p in //person where every $s in //sale satisfies $s/@by != $p/@id return $p)', BUYERS],
    ['hash join', 'count(for $p in //person where not($p/@id = //sale/@by) return $p)', BUYERS],
    ['hash join', 'count(//person[not(@id = //sale/@by)])', BUYERS],
    [
      'hash join',
      'declare function local:own($id) { collection()//sale[@by = $id] }; count(//person ! local:own(@id))',
      '500',
    ],
    ['sort join', 'sum(for $p in //person return count(//sale[price * 2 > $p/income]))', '187500'],
  ])('use a %s in %s', (operator, query, answer) => {
    const [few, many] = [run(query, small), run(query, large)];
    expect(few.text).toBe(answer);
    expect(many.work).toBeLessThan(few.work * 6);
    expect(many.operators).toContain(operator);
  });
});

it.each(['xs:integer', 'xs:positiveInteger', 'xs:double'])('goes straight to a position that is an %s', (type) => {
  const query = `declare variable $n as ${type} external; count(//person/following-sibling::person[$n])`;
  const [few, many] = [500, 2000].map((size) => run(query, shop(size), { n: 3 }));
  expect(few.text).toBe('497');
  expect(many.work).toBeLessThan(few.work * 6);
});

describe('columns', () => {
  it.each([
    ['count(//sale[price > 989])', '11'],
    ['(for $s in //sale order by xs:decimal($s/price) descending return $s/price/string())[1]', '999.25'],
    ['sum(//sale/xs:decimal(price)), max(//income), avg(//price)', '499750 999 499.75'],
    ['distinct-values(//sale/tag)', 't0 u t1 t2 t3 t4'],
    ['for $s in //sale group by $t := $s/tag[1] order by $t return sum($s/price)', '99550 99750 99950 100150 100350'],
    ['for $s in //sale, $t in $s/tag group by $t return count($s)', '200 1000 200 200 200 200'],
  ])('answer %s, and once built read no node that is not in the answer', (query, answer) => {
    const documents = shop(1000);
    const [first, , third] = [1, 2, 3].map(() => run(query, documents));
    expect([first.text, third.text, third.operators.includes('column')]).toEqual([answer, answer, true]);
    const { values } = documents.parts[0].segment;
    let read = 0;
    values.string = new Proxy(values.string, { apply: (string, self, [node]) => ++read && string.call(self, node) });
    expect([run(query, documents).text, read < 3]).toEqual([answer, true]);
  });
});
