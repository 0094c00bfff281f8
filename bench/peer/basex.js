// BaseX in a JVM of its own, with white space kept and its text, attribute and full-text indexes on.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const JAR = process.env.BASEX_JAR ?? '/usr/share/java/basex.jar';
const DRIVER = fileURLToPath(new URL('BaseXDriver.java', import.meta.url));
const OPTIONS = [
  'CHOP false',
  'TEXTINDEX true',
  'ATTRINDEX true',
  'FTINDEX true',
  'INTPARSE true',
  'SERIALIZER indent=no',
];
const SEPARATOR = '\u241e';

export const hasBaseX = () => existsSync(JAR);

export class BaseX {
  static async start(folder) {
    const basex = new BaseX();
    basex.child = spawn('java', ['-cp', JAR, `-Dorg.basex.path=${folder}/`, DRIVER], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    basex.replies = createInterface(basex.child.stdout)[Symbol.asyncIterator]();
    for (const option of OPTIONS) await basex.run(`SET ${option}`);
    return basex;
  }

  /** The output, and the time in ms as measured inside the JVM. */
  async run(command) {
    this.child.stdin.write(`${Buffer.from(command).toString('base64')}\n`);
    const [status, nanoseconds, encoded] = (await this.replies.next()).value.split(' ');
    const output = Buffer.from(encoded, 'base64').toString();
    if (status !== 'ok') throw new Error(`BaseX refused ${command}: ${output}`);
    return { output, time: nanoseconds / 1e6 };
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

  async stop() {
    this.child.stdin.end();
    await once(this.child, 'exit');
  }
}
