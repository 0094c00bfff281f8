// The orders as PostgreSQL's tables, and the questions about them in SQL. Any of Xylem's APIs can be raced against these.

import { PostgreSql } from '../peer/postgresql.js';
import { digestOf, rememberedOr, startedOnDemand } from '../peer/remembered.js';
import { allOrders } from './orders.js';

/** Times are in UTC. A timestamp without a zone lets an index hold its month. */
const TABLES = `
  CREATE TABLE orders (
    id integer PRIMARY KEY, number text NOT NULL UNIQUE, placed timestamp NOT NULL, status text NOT NULL,
    customer text NOT NULL, city text NOT NULL, total numeric(10, 2) NOT NULL, note text NOT NULL);
  CREATE TABLE order_tags (order_id integer NOT NULL REFERENCES orders, tag text NOT NULL, PRIMARY KEY (order_id, tag));`;

/** Each question has an index made for it, which where possible spares it the table. */
const INDEXES = `
  CREATE INDEX ON orders (placed DESC, number);
  CREATE INDEX ON orders (total) INCLUDE (placed, number, customer);
  CREATE INDEX ON orders (date_trunc('month', placed)) INCLUDE (placed, total);
  CREATE INDEX ON orders (customer) INCLUDE (total);
  CREATE INDEX ON orders (status) INCLUDE (id);
  CREATE INDEX ON order_tags (tag, order_id);
  VACUUM (FREEZE, ANALYZE);`;

const page = (rest) =>
  `SELECT number, to_char(placed, 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS placed, customer, total
   FROM (SELECT number, placed, customer, total FROM orders ${rest} LIMIT 20) AS page`;

/** The statements that answer each question. The answer is all their rows, one after another. */
export const SQL = {
  'Newest 20, with the count': ['SELECT count(*) FROM orders', page('ORDER BY placed DESC, number')],
  'A range of totals, newest first': [
    'SELECT count(*) FROM orders WHERE total >= 500 AND total < 600',
    page('WHERE total >= 500 AND total < 600 ORDER BY placed DESC, number'),
  ],
  'Totals by month': [
    `SELECT to_char(date_trunc('month', placed), 'YYYY-MM') AS month, count(*), sum(total)
     FROM orders GROUP BY date_trunc('month', placed) ORDER BY date_trunc('month', placed)`,
  ],
  'Top 10 customers': [
    'SELECT customer, count(*), sum(total) FROM orders GROUP BY customer ORDER BY sum(total) DESC, customer LIMIT 10',
  ],
  'With a given tag, newest first': [
    "SELECT count(*) FROM order_tags WHERE tag = 'maple-plank'",
    page("WHERE id IN (SELECT order_id FROM order_tags WHERE tag = 'maple-plank') ORDER BY placed DESC, number"),
  ],
  'Facets on tags': ['SELECT tag, count(*) FROM order_tags GROUP BY tag ORDER BY count(*) DESC, tag'],
};

/** Makes the same change as an edit that sets an order's time and total, and adds a tag that it lacks. */
export const sqlOfChange = ({ number, placed, total, tag }) => `
  UPDATE orders SET placed = '${placed}', total = ${total} WHERE number = '${number}';
  INSERT INTO order_tags SELECT id, '${tag}' FROM orders WHERE number = '${number}';`;

/** Rows are objects. A decimal loses its trailing zeros, and nothing is rounded, so an inexact sum shows. */
export function answerOfRows(rows) {
  const plain = (value) => `${value}`.replace(/^(\d+\.\d*?)0*$/, '$1').replace(/\.$/, '');
  const fieldsOf = (row) => Object.entries(row).map(([name, value]) => `${name}=${plain(value)}`);
  return rows.map((row) => fieldsOf(row).sort().join(' ')).join('\n');
}

function loadingScript() {
  const copy = (table, rows) => `COPY ${table} FROM STDIN;\n${rows.map((row) => `${row.join('\t')}\n`).join('')}\\.`;
  const orders = allOrders();
  const rowOf = (order, id) => [
    id,
    ...['number', 'placed', 'status', 'customer', 'city', 'total', 'note'].map((column) => order[column]),
  ];
  const tagRows = orders.flatMap(({ tags }, id) => tags.map((tag) => [id, tag]));
  return [TABLES, copy('orders', orders.map(rowOf)), copy('order_tags', tagRows), INDEXES].join('\n');
}

/** PostgreSQL with the orders in it. Call `stop` when done. */
export function ordersInPostgreSql() {
  const script = loadingScript();
  const data = digestOf(script);
  const database = startedOnDemand(() => PostgreSql.start(script));
  return {
    version: () => rememberedOr(['PostgreSQL'], async () => (await database.get()).version()),
    /** A runner for `race`. */
    runner: (statements) => ({
      name: 'PostgreSQL',
      key: ['PostgreSQL', data, statements],
      run: async () => (await database.get()).query(statements),
      answerOf: answerOfRows,
    }),
    /** The answer as it would be after `changes`, which are then rolled back. */
    answerAfter: (changes, statements) =>
      rememberedOr(['PostgreSQL', data, changes, statements], async () => {
        const postgresql = await database.get();
        await postgresql.send(`BEGIN; ${changes.map(sqlOfChange).join('')}`);
        const { output } = await postgresql.query(statements);
        await postgresql.send('ROLLBACK;');
        return answerOfRows(output);
      }),
    stop: database.stop,
  };
}
