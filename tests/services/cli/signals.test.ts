// A container's first process gets no signal that it does not handle.

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchPath } from '../../support/server.ts';
import { BINARY, ENV } from './binary.ts';

const UNSHARE = ['--pid', '--fork', '--kill-child', '--mount-proc'];

function asProcessOne(args) {
  const child = spawn('unshare', [...UNSHARE, process.execPath, BINARY, ...args], { env: ENV });
  onTestFinished(() => child.kill('SIGKILL'));
  const pid = () => Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
  const exit = once(child, 'exit').then(([code]) => code);
  const signal = (name) => pid() > 0 && process.kill(pid(), name);
  return { child, exit, signal };
}

describe.skipIf(spawnSync('unshare', [...UNSHARE, 'true']).status !== 0)('as process 1', () => {
  /** Until the program has loaded, a signal is dropped, so it is sent again. */
  async function endedBy(name, { exit, signal }) {
    const timer = setInterval(() => {
      try {
        signal(name);
      } catch {
        // It has ended.
      }
    }, 1000);
    return exit.finally(() => clearInterval(timer));
  }

  it.each([
    [['import', '-', '--uri', 'a'], 'SIGTERM', 143],
    [['query', '-'], 'SIGINT', 130],
    [['restore', '-'], 'SIGTERM', 143],
    [['serve', '-', '--port', '0'], 'SIGTERM', 143],
  ])('%j ends on %s while it waits for input', async (args, name, code) => {
    expect(await endedBy(name, asProcessOne([...args, '--data', scratchPath()]))).toBe(code);
  });

  it('ends while it waits for a named pipe, or for a server', async () => {
    const pipe = scratchPath();
    execFileSync('mkfifo', [pipe]);
    const silent = createServer(() => {});
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void silent.close().closeAllConnections());
    const commands = [
      ['validate', pipe],
      ['get', 'a', '--url', `127.0.0.1:${silent.address().port}`],
    ];
    expect(await Promise.all(commands.map((args) => endedBy('SIGTERM', asProcessOne(args))))).toEqual([143, 143]);
  });

  it('serve lets a request finish first', async () => {
    const { child, exit, signal } = asProcessOne(['serve', '--port', '0', '--data', scratchPath()]);
    const [url] = /http:\/\/[^/]+/.exec(await once(child.stdout, 'data'));
    const upload = request(`${url}/collections/c/documents/a`, { method: 'PUT', headers: { expect: '100-continue' } });
    await once(upload, 'continue');
    signal('SIGTERM');
    await vi.waitFor(() => expect(fetch(`${url}/healthz`)).rejects.toThrow(), 20_000);
    const [reply] = await once(upload.end('<a/>'), 'response');
    expect([reply.resume().statusCode, await exit]).toEqual([201, 0]);
  });
});
