// 100,000 orders of a shop: as plain objects, as XML documents, and as a data set for `onEachStore`.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { SCALE } from '../harness.js';
import { seeded } from '../random.js';

export const ORDER_COUNT = Math.ceil(100_000 * SCALE);
export const ORDERS_COLLECTION = 'orders';

export const CUSTOMER_COUNT = 5000;
const STATUSES = ['delivered', 'shipped', 'paid', 'open', 'cancelled'];
const CITIES = 'Ghent Porto Turku Lyon Graz Brno Malmo Cork Split Bergen Basel Leeds Gdansk Bari Kiel'.split(' ');
const WOODS = 'oak pine birch maple cedar ash beech elm larch walnut'.split(' ');
const GOODS = 'plank beam veneer dowel panel'.split(' ');
const TAGS = GOODS.flatMap((good) => WOODS.map((wood) => `${wood}-${good}`));
const FIRST_DAY = Date.UTC(2023, 0, 1);
const SECONDS_IN_THREE_YEARS = 1096 * 86_400;

/**
 * The same index always gives the same order. No value follows the order of the numbers, so neither a table nor a
 * segment happens to be sorted for a question.
 */
export function orderAt(index) {
  const random = seeded(index + 1);
  return {
    number: `O-${`${index}`.padStart(6, '0')}`,
    placed: new Date(FIRST_DAY + 1000 * random.below(SECONDS_IN_THREE_YEARS)).toISOString().replace('.000', ''),
    status: random.pickSkewed(STATUSES),
    customer: `C-${`${random.below(CUSTOMER_COUNT)}`.padStart(4, '0')}`,
    city: random.pickSkewed(CITIES),
    total: ((100 + random.below(200_000)) / 100).toFixed(2),
    tags: [...new Set(random.times(0, 5, () => random.pickSkewed(TAGS)))],
    note: random.times(3, 12, () => random.pick(random.pick([WOODS, GOODS]))).join(' '),
  };
}

export const allOrders = () => Array.from({ length: ORDER_COUNT }, (_, index) => orderAt(index));

export const uriOf = ({ number }) => `${number}.xml`;

export const xmlOf = ({ number, placed, status, customer, city, total, tags, note }) =>
  `<order number="${number}">
  <placed>${placed}</placed>
  <status>${status}</status>
  <customer>${customer}</customer>
  <city>${city}</city>
  <total>${total}</total>
${tags.map((tag) => `  <tag>${tag}</tag>\n`).join('')}  <note>${note}</note>
</order>
`;

/** The files are imported with `xylem import`, so the segments are those that a user would get. */
export const ORDERS_DATA_SET = {
  name: `orders-${ORDER_COUNT}`,
  async load(server) {
    const folder = mkdtempSync(path.join(tmpdir(), 'xylem-bench-'));
    try {
      for (const order of allOrders()) writeFileSync(path.join(folder, uriOf(order)), xmlOf(order));
      await server.importFolder(ORDERS_COLLECTION, folder);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
};
