// The questions of records.js again: as the first request after a start, and as the first after an edit.

import { hasPeer, howToFetch } from '../tests/support/peers.js';
import { median, onEachStore, spread } from './harness.js';
import { warmUpServers } from './peer/race.js';
import { ORDER_COUNT, ORDERS_COLLECTION, ORDERS_DATA_SET, orderAt, uriOf } from './records/orders.js';
import { answerOfRows, ordersInPostgreSql } from './records/sql.js';
import { chosenQuestions, xylemRunner } from './records/xquery.js';
import { reportNote, reportTable } from './results.js';

const STARTS = 2;
const EDITS = 9;
const WARM_UPS = 10;
const WARM_RUNS_PER_EDIT = 3;
const EDIT =
  'mutation ($collection: String!, $uri: String!, $edits: [Edit!]!) { editDocument(collection: $collection, uri: $uri, edits: $edits) { applied } }';

/** Each makes another order the newest, and moves it into the range and the tag that the questions ask for. */
function* changes() {
  const tag = 'maple-plank';
  for (let step = 1; ; step++) {
    const { number, tags } = orderAt((step * 7919) % ORDER_COUNT);
    const placed = new Date(Date.UTC(2026, 0, 1, step)).toISOString().replace('.000', '');
    if (!tags.includes(tag)) yield { number, placed, total: '555.55', tag };
  }
}

function edit(server, change) {
  const edits = [
    { setValue: { target: { xpath: '/order/placed' }, value: change.placed } },
    { setValue: { target: { xpath: '/order/total' }, value: change.total } },
    { insert: { target: { xpath: '/order/note' }, position: 'BEFORE', xml: `<tag>${change.tag}</tag>` } },
  ];
  return server.graphql(EDIT, { collection: ORDERS_COLLECTION, uri: uriOf(change), edits });
}

async function measure(server, postgresql, questions) {
  const applied = [];
  /** The time of one run, whose answer must be PostgreSQL's after the same changes. */
  const checkedRun = async ({ label, query, statements }) => {
    const { time, output } = await xylemRunner(server, query).run();
    if (answerOfRows(output) !== (await postgresql.answerAfter(applied, statements)))
      throw new Error(`after ${applied.length} edits, Xylem and PostgreSQL differ on: ${label}`);
    return time;
  };

  const results = questions.map((question) => ({ question, afterStart: [], afterEdit: [], warm: [] }));
  for (const { question, afterStart } of results) {
    for (let start = 0; start < STARTS; start++) {
      await server.restart();
      afterStart.push(await checkedRun(question));
    }
  }

  await warmUpServers([server], ORDERS_COLLECTION);
  const upcoming = changes();
  for (const { question, afterEdit, warm } of results) {
    const { run } = xylemRunner(server, question.query);
    for (let turn = 0; turn < WARM_UPS; turn++) await run();
    for (let turn = 0; turn < EDITS; turn++) {
      for (let again = 0; again < WARM_RUNS_PER_EDIT; again++) warm.push((await run()).time);
      applied.push(upcoming.next().value);
      await edit(server, applied.at(-1));
      afterEdit.push(await checkedRun(question));
    }
  }

  reportTable(
    `The first query on ${ORDER_COUNT.toLocaleString('en')} orders, ${server.store}`,
    ['Question', 'After a start', 'Slowest after a start', 'Warm', 'After an edit', 'After an edit, divided by warm'],
    results.map(({ question, afterStart, afterEdit, warm }) => [
      question.label,
      spread(afterStart),
      Math.max(...afterStart).toFixed(0),
      spread(warm),
      spread(afterEdit),
      `${(median(afterEdit) / median(warm)).toFixed(1)}×`,
    ]),
  );
}

const questions = chosenQuestions();
if (!hasPeer('postgresql')) reportNote(`Skipped: ${howToFetch('postgresql')}.`);
else if (questions.length > 0) {
  const postgresql = ordersInPostgreSql();
  await onEachStore((server) => measure(server, postgresql, questions), ORDERS_DATA_SET).finally(postgresql.stop);
}
