// The work of a query grows with the data, and not with its square. Work is counted, so the machine does not matter.

import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { workDone } from '../../../workers/budget/task-budget.ts';
import { Query } from '../../../workers/query/query.ts';
import { inResultOrder } from '../../../workers/query/trees/order.ts';
import { documentsOf, NO_BINDINGS, segmentOf, stringOf } from '../../support/in-memory.ts';
import { Oracle } from '../../support/oracles/libxml2.ts';

/** Mostly distinct values, so that no search for an equal one ends early by luck. */
function list(size) {
  const random = seeded(size);
  const item = (index) => {
    const value = random.below(size * 4);
    return `<e v="${value}" k="${index % 7}"><n>${random.chance(0.02) ? 'none' : value}</n></e>`;
  };
  return `<r><h v="3"/><g>${Array.from({ length: size }, (_, index) => item(index)).join('')}<t v="5"/></g></r>`;
}

const OTHERS = [
  '//e',
  '/r/g/e',
  '../e',
  '../*',
  'parent::g/e',
  '../../g/e',
  'ancestor::r//e',
  '../e[@k = 3]',
  'preceding-sibling::e',
  'following-sibling::e',
  'preceding-sibling::*[@k = 3]',
  'preceding::e',
  'following::e',
];
const USES = [
  (others) => `not(. = ${others})`,
  (others) => `not(@v > ${others}/@v)`,
  (others) => `${others}/n <= n`,
  (others) => `@v + 1 = ${others}/@v`,
  (others) => `concat(@v, '0') = ${others}/n`,
  (others) => `not(@k * 1 != ${others}/@k)`,
  (others) => `not(@k != ${others}/@k)`,
  (others) => `count(${others}) mod 5 = @k`,
  (others) => `sum(${others}/@v) > @v * 300`,
  (others) => `string(${others}/@k) = @k`,
  (others) => `${others}[1]/@k = @k`,
  (others) => `${others}[last()]/@k = @k`,
];
const FORMS = [
  ...OTHERS.flatMap((others) => USES.map((use) => `//e[${use(others)}]`)),
  '//e[count(. | ../e[@k = 3]) = count(../e[@k = 3])]',
  '//e[count(. | (//e)[last()]) = 1]',
  '//e[position() = count(../e) - 1]',
  '//e[string-length(normalize-space(..)) > @v]',
  '//e[@v < following-sibling::t[1]/@v * 100]',
  '//e[@v < preceding::h[1]/@v * 100]',
  '//e[@v = (../e | //h)/@k]',
  '//e/@v[. = ../preceding-sibling::e/@v]',
  '//n[. = ancestor::g/e/@k]',
  '//n[not(. = ../following-sibling::e/n)]',
  '//e/following::e[position() > 1]',
  '//n/preceding::*[position() > 2]',
];
/** libxml2 has no max(), min() or avg(), so each has a twin that says the same without. */
const TWINS = OTHERS.flatMap((others) => [
  [`//e[@v >= max(${others}/@v) - 1]`, `//e[${others} and not(${others}/@v > @v + 1)]`],
  [`//e[@v < min(${others}/@v) + 9]`, `//e[${others} and not(${others}/@v <= @v - 9)]`],
  [`//e[@v > avg(${others}/@v)]`, `//e[@v > sum(${others}/@v) div count(${others})]`],
]);

const [small, large] = [600, 2400].map((size) => documentsOf(segmentOf(list(size))));

function workOf(action) {
  const before = workDone();
  action();
  return workDone() - before;
}

const growthOf = (action) => workOf(() => action(large)) / workOf(() => action(small));
const growthOfQuery = (xpath) => growthOf((documents) => new Query(xpath, NO_BINDINGS, documents).select().size);

describe('four times the data', () => {
  it('takes about four times the work', () => {
    const forms = [...FORMS, ...TWINS.map(([form]) => form)];
    expect(forms.filter((xpath) => !(growthOfQuery(xpath) < 6))).toEqual([]);
  });

  it.each(['count(preceding-sibling::e)', 'sum(preceding::e/@v)', '@v div sum(../e/@v)', 'max(//e/@v)'])(
    'does so for the column %s too',
    (xpath) => {
      const growth = growthOf((documents) => {
        const column = new Query(xpath, NO_BINDINGS, documents);
        for (const row of inResultOrder(new Query('//e', NO_BINDINGS, documents).select())) column.atom(row);
      });
      expect(growth).toBeLessThan(6);
    },
  );

  it('is seen to take sixteen times the work where every pair of nodes must be tried', () => {
    expect(growthOfQuery('//e[count(preceding::e[@v = position()]) = 1]')).toBeGreaterThan(12);
  });
});

it('gives the answers of libxml2', () => {
  const xml = list(120);
  const oracle = new Oracle(xml);
  const documents = documentsOf(segmentOf(xml));
  for (const [xpath, twin] of [...FORMS.map((form) => [form, form]), ...TWINS]) {
    const found = inResultOrder(new Query(xpath, NO_BINDINGS, documents).select()).map(({ node }) => node);
    expect(found, xpath).toEqual(oracle.numbersOf(twin, {}));
  }
  oracle.dispose();
});

it('adds fractions in document order, also along an axis that is read from its far end', () => {
  const values = Array.from({ length: 50 }, (_, index) => (index * 7.1) % 3.3);
  const sums = values.map((_, index) => values.slice(index + 1).reduce((sum, value) => sum + value, 0));
  const xml = `<r>${values.map((value, index) => `<e v="${value.toFixed(30)}" s="${sums[index].toFixed(30)}"/>`).join('')}</r>`;
  expect(stringOf(xml, 'count(//e[sum(following-sibling::e/@v) = @s])')).toBe('50');
});
