// A new PostgreSQL server in a temporary folder, reached by psql through a socket in that folder.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { postgresqlProgram } from '../../tests/support/peers.js';

/** All the data and every sort fit in memory. Compiling a query as short as these would take longer than running it. */
const SETTINGS = ['shared_buffers=512MB', 'work_mem=64MB', 'random_page_cost=1.1', 'jit=off', 'listen_addresses='];
const END_OF_REPLY = 'end of reply';
/** PostgreSQL refuses to run as root. This is the user `nobody`. */
const OWNER = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

export class PostgreSql {
  /** The names of the statements that have been prepared. */
  prepared = new Map();

  /** `script` is run first, to make and fill the tables. */
  static async start(script) {
    const postgresql = new PostgreSql();
    try {
      await postgresql.startServer();
      postgresql.connect();
      await postgresql.send(`${script}\nCHECKPOINT;\n\\timing on`);
    } catch (error) {
      await postgresql.stop();
      throw error;
    }
    return postgresql;
  }

  async startServer() {
    this.folder = mkdtempSync(path.join(tmpdir(), 'xylem-postgresql-'));
    if (OWNER.uid) chownSync(this.folder, OWNER.uid, OWNER.gid);
    const options = { ...OWNER, cwd: this.folder, env: { LC_ALL: 'C' } };
    // The C locale compares code points, as XQuery does, and is also PostgreSQL's fastest.
    const cluster = ['-D', this.folder, '-U', 'bench', '--auth=trust', '--locale=C', '--encoding=UTF8', '--no-sync'];
    execFileSync(postgresqlProgram('initdb'), cluster, options);
    const args = ['-D', this.folder, '-k', this.folder, ...SETTINGS.flatMap((setting) => ['-c', setting])];
    this.server = spawn(postgresqlProgram('postgres'), args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
    let log = '';
    await new Promise((resolve, reject) => {
      this.server.once('exit', () => reject(new Error(`PostgreSQL did not start:\n${log}`)));
      this.server.stderr.on('data', (chunk) => {
        log = log.slice(-4000) + chunk;
        if (log.includes('ready to accept connections')) resolve();
      });
    });
  }

  connect() {
    const format = ['--no-psqlrc', '--quiet', '--no-align', '--pset=footer=off', '--set=ON_ERROR_STOP=1'];
    this.client = spawn(postgresqlProgram('psql'), ['-h', this.folder, '-U', 'bench', '-d', 'postgres', ...format], {
      env: { LC_ALL: 'C' },
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    // If psql has ended, the missing reply reports that.
    this.client.stdin.on('error', () => {});
    this.lines = createInterface(this.client.stdout)[Symbol.asyncIterator]();
  }

  /** The lines that psql prints. */
  async send(script) {
    this.client.stdin.write(`${script}\n\\echo ${END_OF_REPLY}\n`);
    const lines = [];
    for (;;) {
      const { value, done } = await this.lines.next();
      if (done) throw new Error(`PostgreSQL refused ${script.slice(0, 300)}`);
      if (value === END_OF_REPLY) return lines;
      lines.push(value);
    }
  }

  /** The rows of all the statements, as objects, and their time in ms by psql's clock. Each is planned only once. */
  async query(statements) {
    const result = { time: 0, output: [] };
    for (const statement of statements) {
      if (!this.prepared.has(statement)) {
        this.prepared.set(statement, `statement${this.prepared.size}`);
        await this.send(`PREPARE ${this.prepared.get(statement)} AS ${statement};`);
      }
      const lines = await this.send(`EXECUTE ${this.prepared.get(statement)};`);
      result.time += Number(/^Time: ([\d.]+) ms/.exec(lines.pop())[1]);
      const [columns, ...rows] = lines.map((line) => line.split('|'));
      result.output.push(...rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]]))));
    }
    return result;
  }

  async version() {
    return (await this.query(["SELECT current_setting('server_version') AS version"])).output[0].version;
  }

  async stop() {
    this.client?.stdin.end();
    if (this.server?.exitCode === null && this.server.kill('SIGINT')) await once(this.server, 'exit');
    rmSync(this.folder, { recursive: true, force: true });
  }
}
