// Which index each kind of query uses, and how little it reads.

import { describe, expect, it } from 'vitest';
import { invoice } from '../../../bench/data/invoices.js';
import { restaurantDocument } from '../../../bench/data/restaurants.js';
import { Query } from '../../../workers/query/query.ts';
import { documentsOf, NO_BINDINGS, segmentOf } from '../../support/in-memory.ts';
import { Oracle } from '../../support/oracles/libxml2.ts';

function run(segment, xpath, strategy = 'AUTO') {
  const query = new Query(xpath, NO_BINDINGS, documentsOf(segment), strategy);
  const { size } = query.select();
  const plan = query.plan.steps();
  return {
    size,
    plan,
    operators: plan.flatMap((step) => step.operator.split(' + ')),
    entriesRead: plan.reduce((sum, step) => sum + step.entriesRead, 0),
  };
}

describe('on restaurants', () => {
  const xml = restaurantDocument(0.02);
  const segment = segmentOf(xml);
  const oracle = new Oracle(xml);

  it('reads only the levels that can match with LEVEL, and all with STACK', () => {
    expect(run(segment, '//restaurant/name', 'LEVEL').plan[1]).toMatchObject({
      step: '/name',
      operator: 'level join',
      levelsRead: [2],
      levelsSkipped: [1, 3, 4, 5],
    });
    expect(run(segment, '//cook//name', 'LEVEL').plan[1]).toMatchObject({
      levelsRead: [3, 4, 5],
      levelsSkipped: [1, 2],
    });
    expect(run(segment, '//restaurant/name', 'STACK').plan[1]).toMatchObject({
      operator: 'stack join',
      levelsRead: [1, 2, 3, 4, 5],
      levelsSkipped: [],
    });
  });

  it('needs no join where the path table shows that whole lists match, and skips levels that it rules out', () => {
    expect(run(segment, '//restaurant//food').operators).toEqual(['path table', 'path table']);
    const { size, plan } = run(segment, '//cook//name');
    expect(plan).toMatchObject([
      { operator: 'path table', entriesRead: 0, matches: oracle.evaluate('count(//cook)') },
      { operator: 'path table', levelsRead: [3, 5], entriesRead: size },
    ]);
  });

  it("joins only the entries on a step's own paths once a predicate has had its say", () => {
    expect(run(segment, '//cook[name]/name').plan.at(-1)).toMatchObject({
      operator: 'level join',
      entriesRead: oracle.evaluate('count(//cook/name)'),
    });
  });

  it.each([
    ['//food[cook/name]', 'semi-join'],
    ['//food[not(cook)]', 'semi-join'],
    ['//food[cook or .//material][not(ancestor::foods)]', 'semi-join'],
    ['//food[following-sibling::cook]', 'semi-join'],
    ['//food[count(material) > 3]', 'count'],
    ['//food[2]', 'position'],
    ['//food[last()]', 'position'],
    ['//cook/preceding-sibling::food[1]', 'position'],
    ['//cook/parent::food', 'level join'],
    ['//material/ancestor::restaurant', 'level join'],
    ['//cook/following-sibling::material', 'level join'],
    ['//cook/..', 'node scan'],
  ])('runs %s a set at a time', (xpath, operator) => {
    const { size, operators } = run(segment, xpath);
    expect(size).toBe(oracle.evaluate(`count(${xpath})`));
    expect(operators).toContain(operator);
    expect(operators).not.toContain('filter');
  });
});

describe('on invoices', () => {
  const segment = segmentOf(Array.from({ length: 2000 }, (_, number) => invoice(number)));

  it.each([
    "//Invoice[ID='A-17']",
    "/Invoice[ID/text()='A-17' and IssueDate]",
    "//ID[.='A-17']",
    "//*[ID='A-17']",
    "/*[.//ID='A-17']/Supplier/Name",
  ])('looks up %s', (xpath) => {
    const { size, operators } = run(segment, xpath);
    expect(size).toBe(1);
    expect(operators).toContain('value index');
  });

  it('starts from the selective end, and reads no list on the way back', () => {
    const [, id] = /id="(P-\d+)"/.exec(invoice(17));
    for (const xpath of [`//*[@id='${id}']`, `//Invoice//Supplier[@id='${id}']`]) {
      const { size, operators, entriesRead } = run(segment, xpath);
      expect(size).toBe(run(segment, xpath, 'STACK').size);
      expect(operators).toEqual(expect.arrayContaining(['value index', 'reverse join']));
      expect(entriesRead).toBeLessThan(100);
    }
  });

  it('filters node by node where no index serves', () => {
    expect(run(segment, "//Invoice[starts-with(normalize-space(ID), 'A-17')]")).toMatchObject({
      size: 111,
      operators: ['path table', 'filter'],
    });
  });
});

it('finds a value that is long, or split by markup, through the index', () => {
  const long = 'a value too long to be its own key';
  const xml = `<r>${'<v>other</v>'.repeat(100)}<v>ab</v><v>a<i>b</i></v><v>a<!---->b</v><v>${long}</v><v>${long}.</v><v/></r>`;
  const sizes = [
    "//v[.='ab']",
    "//v[text()='ab']",
    "//v[text()='b']",
    `//v[.='${long}']`,
    "//v[.='']",
    "//v[text()='']",
  ].map((xpath) => run(segmentOf(xml), xpath).size);
  expect(sizes).toEqual([3, 1, 1, 1, 1, 0]);
});

it('takes the stack join where the context is spread over very many levels', () => {
  const chain = `${'<a><b/>'.repeat(300)}${'</a>'.repeat(300)}`;
  const { size, plan } = run(segmentOf(`<r>${chain.repeat(3)}</r>`), '//a[b]//b');
  expect([size, plan.at(-1).operator]).toEqual([900, 'stack join']);
});
