// Positions, siblings, counts and value tests against libxml2, on sets large enough to be served from the lists.

import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { numberIn } from '../../../workers/query/joins/value-tests.ts';
import { Query } from '../../../workers/query/query.ts';
import { inResultOrder } from '../../../workers/query/trees/order.ts';
import { toNumber } from '../../../workers/query/xpath1/values.ts';
import { valueKey } from '../../../workers/segment/indexes/value-index.ts';
import { documentsOf, NO_BINDINGS, segmentOf, stringOf } from '../../support/in-memory.ts';
import { Oracle } from '../../support/oracles/libxml2.ts';

const NAMES = ['a', 'a', 'b', 'c'];
const VALUES = [
  '1',
  '2',
  ' 2 ',
  '-3.5',
  'tea',
  'teapot',
  'a&amp;b',
  't<![CDATA[e]]>a',
  'é',
  'tea, in a value too long to be kept',
];
const rangeOf = (text) => ({ bytes: Buffer.from(text), from: 0, to: Buffer.byteLength(text) });

/** Few names and few levels, so that each list is long and is shared by several paths. */
function wideDocument(random) {
  const element = (depth) => {
    const name = random.pick(NAMES);
    const attribute = random.chance(0.4) ? ` k="${random.pick(VALUES.slice(0, 7))}"` : '';
    const child = () => (random.chance(0.8) ? element(depth + 1) : random.pick([...VALUES, '<!--tea-->']));
    const content =
      depth === 3 || random.chance(0.3) ? random.pick([...VALUES, '']) : random.times(0, 5, child).join('');
    return `<${name}${attribute}>${content}</${name}>`;
  };
  return `<r>${random.times(1100, 1100, () => element(1)).join('')}</r>`;
}

function expression(random) {
  const { pick, chance } = random;
  const test = () => pick([...NAMES, ...NAMES, '*', 'node()', 'text()']);
  const position = () =>
    pick(['1', '2', 'last()', 'last() - 1', 'position() < 3', 'position() > 1', 'position() mod 2 = 0']);
  const sibling = () => `${pick(['following', 'preceding'])}-sibling::${test()}`;
  const subject = () => pick(['.', '.', '@k', 'text()', pick(NAMES), `${pick(NAMES)}[2]`, `${pick(NAMES)}[@k]`]);
  const operator = () => pick(['=', '!=', '<', '<=', '>', '>=']);
  const condition = () =>
    pick([
      () => `${pick(['contains', 'starts-with'])}(${subject()}, '${pick(['tea', 'a&', 'é', '2', ''])}')`,
      () => `${subject()} ${operator()} ${pick(['2', '-3.5', "'2'", "'tea'", "''", `'${VALUES.at(-1)}'`])}`,
      () =>
        `count(${pick([test(), '@*', `.//${test()}`, `${test()}/${test()}`, `${test()}[@k]`])}) ${operator()} ${pick([0, 1, 2])}`,
      () => `not(${condition()})`,
      () => `${test()}[${chance(0.5) ? position() : condition()}]`,
      () => `${test()}/${test()}`,
      sibling,
    ])();
  const predicate = () => (chance(0.3) ? '' : `[${chance(0.4) ? position() : condition()}]`);
  // Not from the root's children, among which libxml2 takes quadratic time.
  const start = pick(['/r/*/', '/r/a/', '/r/*/b/', '/r/b//']);
  const next = chance(0.5) ? `/${chance(0.6) ? sibling() : pick(NAMES)}${predicate()}` : '';
  return `${start}${pick([...NAMES, '*'])}${predicate()}${next}`;
}

it.each([0, 1])('agrees with libxml2, seed %i', (seed) => {
  const random = seeded(seed);
  const xml = wideDocument(random);
  const [segment, oracle] = [segmentOf(xml), new Oracle(xml)];
  expect(segment.manifest.nodeCount).toBeGreaterThan(8192);
  for (let count = 0; count < Number(process.env.XYLEM_SEEDS ?? 60) * 4; count++) {
    const xpath = expression(random);
    const expected = oracle.numbersOf(xpath).join();
    for (const strategy of ['AUTO', 'LEVEL']) {
      const found = inResultOrder(new Query(xpath, NO_BINDINGS, documentsOf(segment), strategy).select());
      expect(found.map(({ node }) => node).join() === expected, `${strategy} ${xpath}`).toBe(true);
    }
  }
  oracle.dispose();
});

it('reads a number from bytes as it does from a string', () => {
  const random = seeded(1);
  for (let count = 0; count < 20_000; count++) {
    const text = random
      .times(0, 19, () => (random.chance(0.85) ? random.below(10) : random.pick([...'..- \ne+'])))
      .join('');
    expect(Object.is(numberIn(rangeOf(text)), toNumber(text)), text).toBe(true);
  }
});

it('tells apart values that have one key in the index', () => {
  const seen = new Map();
  let pair;
  for (let number = 0; !pair; number++) {
    const value = (number * 7919).toString(36);
    const key = valueKey(0, rangeOf(value));
    if (seen.has(key)) pair = [seen.get(key), value];
    seen.set(key, value);
  }
  const order = [0, 0, 1, 0, 1, 1, 1, 0, 0, 1];
  const xml = `<r>${order.map((side, index) => `<v n="${index}">${pair[side]}</v>`).join('')}${'<v/>'.repeat(200)}</r>`;
  expect(pair.map((value) => stringOf(xml, `string-join(//v[. = '${value}']/@n, '')`))).toEqual(['01378', '24569']);
});
