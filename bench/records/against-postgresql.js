// Races one of Xylem's APIs against PostgreSQL on the questions about the orders, and reports the ratios.

import { geometricMean, median, spread, timed } from '../harness.js';
import { race } from '../peer/race.js';
import { reportFaults, reportNote, reportTable } from '../results.js';
import { ORDER_COUNT } from './orders.js';

const emptyOf = (name) => `${name}, empty`;

/** Each question is timed in turns with the empty requests, so that a noisy moment hits them all. */
function runnersFor(question, servers, postgresql, { runnerFor, askNothing }) {
  const { statements } = question;
  const { key, run } = postgresql.runner(statements.map(() => 'SELECT 1'));
  return [
    ...servers.map((server) => runnerFor(server, question)),
    postgresql.runner(statements),
    ...servers.map((server) => ({
      name: emptyOf(server.name),
      run: async () => ({ time: await timed(() => askNothing(server)) }),
    })),
    { name: emptyOf('PostgreSQL'), key, run },
  ];
}

function report(server, results) {
  const wholeTime = ({ times }, name) => median(times[name]);
  const netTime = ({ times }, name) => median(times[name]) - median(times[emptyOf(name)]);
  const ratiosOf = (result) =>
    [wholeTime, netTime].map((timeOf) => timeOf(result, 'PostgreSQL') / timeOf(result, server.name));
  const shown = (ratio) => `${ratio.toFixed(2)}×`;
  const answered = results.filter(({ fault }) => !fault);
  reportTable(
    `${ORDER_COUNT.toLocaleString('en')} orders, ${server.store}`,
    ['Question', 'Xylem', 'Empty request', 'PostgreSQL', 'Empty statements', 'Ratio', 'Ratio beyond the empty ones'],
    answered.map((result) => [
      result.label,
      ...[server.name, 'PostgreSQL'].flatMap((name) => [name, emptyOf(name)]).map((name) => spread(result.times[name])),
      ...ratiosOf(result).map(shown),
    ]),
  );
  if (answered.length < results.length) return;
  const [whole, net] = [0, 1].map((column) => shown(geometricMean(results.map((result) => ratiosOf(result)[column]))));
  reportNote(`The geometric mean of the ratios is ${whole}, and beyond the empty requests ${net}.`);
}

/** `api` has `runnerFor(server, question)`, and `askNothing(server)`, which sends an empty request. */
export async function raceWithPostgreSql(servers, postgresql, questions, api) {
  reportNote(`PostgreSQL is version ${await postgresql.version()}. A ratio is its time divided by Xylem's.`);
  const results = await race(
    questions.map((question) => ({ label: question.label, runners: runnersFor(question, servers, postgresql, api) })),
  );
  for (const server of servers) report(server, results);
  reportFaults(results);
}
