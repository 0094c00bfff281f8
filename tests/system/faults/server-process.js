// The real `xylem` command, in a process of its own.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../../dist/services/cli/main.js', import.meta.url));
const ENVIRONMENT = { ...process.env, MONGODB_URI: '', XYLEM_URL: '' };

export const flagsOf = ({ data, mongodb }) => (mongodb ? ['--mongodb', mongodb] : ['--data', data]);

/** `through` is a command that runs the rest of its arguments, such as `unshare`. */
function launch(args, { nodeFlags = [], through = [], env = {} } = {}) {
  const [command, ...rest] = [...through, process.execPath, ...nodeFlags, CLI, ...args];
  return spawn(command, rest, { env: { ...ENVIRONMENT, ...env } });
}

export function startXylem(args, options) {
  const child = launch(args, options);
  child.stdin.on('error', () => {});
  const outputs = [child.stdout, child.stderr].map(async (stream) => Buffer.concat(await stream.toArray()));
  const result = Promise.all([once(child, 'exit'), ...outputs]).then(([[code], bytes, stderr]) => ({
    code,
    bytes,
    stdout: `${bytes}`,
    stderr: `${stderr}`,
  }));
  return { child, result };
}

export function xylem(args, { input, ...options } = {}) {
  const { child, result } = startXylem(args, options);
  child.stdin.end(input);
  return result;
}

export class ServerProcess {
  log = '';

  static async start(flags, options) {
    const server = new ServerProcess();
    const child = launch(['serve', '--port', '0', '--workers', '1', '--log-level', 'warn', ...flags], options);
    server.child = child;
    server.exited = once(child, 'exit');
    child.stderr.on('data', (chunk) => {
      server.log += chunk;
    });
    const [banner] = await Promise.race([once(child.stdout, 'data'), server.exited]);
    server.url = /http:\/\/[^/]+/.exec(banner)?.[0];
    if (!server.url) throw new Error(`the server did not start:\n${server.log}`);
    child.stdout.resume();
    return server;
  }

  /** Throws an error with the first GraphQL error's `code`, or with none if no reply came. */
  async data(query, variables) {
    const response = await fetch(`${this.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    if (errors) throw Object.assign(new Error(errors[0].message), { code: errors[0].extensions.code });
    return data;
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.exited;
  }
}
