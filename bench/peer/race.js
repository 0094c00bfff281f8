// Times Xylem and its peers on the same questions, warm and in turns, and compares their answers.
//
// A question is { label, runners }, and its first runner is Xylem. A runner has:
//   name
//   run()             gives { time, output }, or { time, isStopped } if it gave up after that time
//   answerOf(output)  gives a text that is the same for all who answer alike; without it, nothing is compared
//   key               for a peer, the key under which its results are remembered

import { digestOf, recall, remember } from './remembered.js';

const ROUNDS = 3;
/** A runner repeats a question until it reaches either limit. */
const WARM_UP = { ms: 400, runs: 200 };
const TURN = { ms: 150, runs: 15 };
/** A run that is this long warms the compiler well enough by itself, and evens out the machine's noise. */
const SLOW_MS = 1000;
const EMPTY_REQUESTS = { ms: 5000, runs: 2000 };

/** XYLEM_BENCH_ONLY is a pattern for the labels of the questions to ask. */
export function chosenAmong(questions) {
  const pattern = new RegExp(process.env.XYLEM_BENCH_ONLY ?? '', 'i');
  return questions.filter(({ label }) => pattern.test(label));
}

/** Runs an XQuery over HTTP, and gives one field of the result. The time includes parsing the reply. */
export async function askXylem(server, field, variables) {
  const request = `query ($query: String!, $collection: String!, $uri: String) { xquery(query: $query, collection: $collection, uri: $uri) { ${field} } }`;
  const start = performance.now();
  const { xquery } = await server.graphql(request, variables);
  return { time: performance.now() - start, output: xquery[field] };
}

/** Lets V8 compile the code that every request runs, as it has in a server that has been up for a while. */
export async function warmUpServers(servers, collection) {
  const end = performance.now() + EMPTY_REQUESTS.ms;
  for (let run = 0; run < EMPTY_REQUESTS.runs && performance.now() < end; run++)
    await Promise.all(servers.map((server) => askXylem(server, 'serialized', { query: '()', collection })));
}

class Entrant {
  constructor(runner) {
    this.runner = runner;
    const known = runner.key && recall(runner.key);
    this.isRemembered = Boolean(known);
    this.times = known?.times ?? [];
    this.answers = known?.answers ?? [];
    this.isStopped = known?.isStopped;
  }

  /** At least one run. The answer of the first is kept, so both cold and warm answers are compared. */
  async repeat(limit) {
    const times = [];
    if (this.isRemembered || this.isStopped || this.error) return times;
    try {
      let first;
      for (let spent = 0; spent < limit.ms && times.length < limit.runs; spent += times.at(-1)) {
        const result = await this.runner.run();
        if (result.isStopped) return this.giveUp(result.time);
        first ??= result;
        times.push(result.time);
      }
      this.isSlow = times.at(-1) > SLOW_MS;
      this.keepAnswer(first.output);
    } catch (error) {
      this.error = error;
    }
    return times;
  }

  /** The time at which it was stopped counts as its time, which can only flatter it. */
  giveUp(time) {
    this.isStopped = true;
    this.times = [time];
    return [];
  }

  /** A slow runner is timed once. */
  async takeTurn() {
    if (this.isSlow && this.times.length > 0) return;
    const times = await this.repeat(TURN);
    this.times.push(...times);
  }

  keepAnswer(output) {
    if (!this.runner.answerOf || output === this.output) return;
    this.output = output;
    this.answers.push(digestOf(this.runner.answerOf(output)));
  }
}

function faultOf(entrants) {
  const failed = entrants.find(({ error }) => error);
  if (failed) return `${failed.runner.name} failed: ${failed.error.message.slice(0, 300)}`;
  const [first] = entrants;
  const other = entrants.find(({ answers }) => answers.some((answer) => answer !== first.answers[0]));
  if (other === first) return `${first.runner.name} did not give the same answer each time`;
  return other && `the answers of ${first.runner.name} and ${other.runner.name} differ`;
}

/**
 * For each question: its `label`, Xylem's `output`, `times`, a list for each runner by name, and the names of those who
 * were `stopped`. If a runner fails or the answers differ, there is a `fault` too, and the process will exit with 1.
 */
export async function race(questions) {
  const fields = questions.map(({ runners }) => runners.map((runner) => new Entrant(runner)));
  // Everyone first meets all the questions, so that none is timed on code that was compiled for it alone.
  for (const entrant of fields.flat()) await entrant.repeat(WARM_UP);

  const results = [];
  for (const [index, entrants] of fields.entries()) {
    for (const entrant of entrants) if (!entrant.isSlow) await entrant.repeat(WARM_UP);
    for (let round = 0; round < ROUNDS; round++) for (const entrant of entrants) await entrant.takeTurn();
    for (const { runner, error, times, answers, isStopped } of entrants)
      if (runner.key && !error) remember(runner.key, { times, answers: [...new Set(answers)], isStopped });
    const fault = faultOf(entrants);
    if (fault) process.exitCode = 1;
    const times = Object.fromEntries(entrants.map((entrant) => [entrant.runner.name, entrant.times]));
    const stopped = entrants.filter(({ isStopped }) => isStopped).map(({ runner }) => runner.name);
    results.push({ label: questions[index].label, output: entrants[0].output, times, stopped, fault });
  }
  return results;
}
