// BaseX in a JVM of its own, with white space kept and its text, attribute and full-text indexes on.

import { JavaDriver } from '../../tests/support/oracles/java-driver.js';

const OPTIONS = [
  'STRIPWS false',
  'TEXTINDEX true',
  'ATTRINDEX true',
  'FTINDEX true',
  'INTPARSE true',
  'SERIALIZER indent=no',
];
const SEPARATOR = '\u241e';

export class BaseX extends JavaDriver {
  /** Its databases go in `folder`. */
  static async start(folder) {
    const basex = new BaseX('basex', new URL('BaseXDriver.java', import.meta.url), [`-Dorg.basex.path=${folder}/`]);
    for (const option of OPTIONS) await basex.run(`SET ${option}`);
    return basex;
  }

  /** The output, and the time in ms as measured inside the JVM. */
  run(command) {
    return this.ask('command', command);
  }

  /**
   * The same for an XQuery that changes nothing. The time covers compilation, evaluation and serialisation. A query
   * that runs for `limitMs` is stopped.
   */
  async query(text, limitMs = 10_000) {
    const reply = await this.send('query', text, `${limitMs}`);
    if (!reply.isError) return reply;
    if (reply.output === 'stopped') return { time: limitMs, isStopped: true };
    throw new Error(`BaseX refused ${text}: ${reply.output}`);
  }

  async version() {
    return (await this.run('XQUERY string(db:system()//version)')).output;
  }

  /** A database that is open stays in memory between queries. */
  async open(database) {
    if (this.opened !== database) await this.run(`OPEN ${database}`);
    this.opened = database;
  }

  async create(database, input) {
    this.opened = database;
    return (await this.run(`CREATE DB ${database} ${input}`)).time;
  }

  /** The count of an expression's nodes, and the markup of those that `page` picks from `$all`. */
  async nodes(expression, page = 'subsequence($all, count($all) - 19)') {
    const { output, time } = await this.run(
      `XQUERY let $all := ${expression} return (count($all), (${page}) ! ('${SEPARATOR}', .))`,
    );
    const [count, ...markup] = output.split(SEPARATOR).map((part) => part.trim());
    return { count: Number(count), markup, time };
  }
}
