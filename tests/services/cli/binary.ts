// Runs the real `xylem`, and makes files for it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';
import { scratchPath } from '../../support/server.ts';

export const BINARY = path.resolve('dist/services/cli/main.js');

const inherited = Object.entries(process.env).filter(([name]) => !/^(?:XYLEM_|MONGODB_URI$)/.test(name));
export const ENV = { ...Object.fromEntries(inherited), XYLEM_WORKERS: '1' };

export async function run(command, args, { input = '', env = {}, cwd = undefined } = {}) {
  const child = spawn(command, args, { cwd, env: { ...ENV, ...env }, timeout: 100_000 });
  child.stdin.on('error', () => {}).end(input);
  const [bytes, messages, [status]] = await Promise.all([
    buffer(child.stdout),
    buffer(child.stderr),
    once(child, 'exit'),
  ]);
  return { status, bytes, stdout: `${bytes}`, stderr: `${messages}` };
}

export const xylem = (args, options) => run(process.execPath, [BINARY, ...args], options);

export const jsonLines = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

export function folderOf(files = {}) {
  const folder = scratchPath();
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

export function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
  return Object.fromEntries(files.map((file) => [path.relative(folder, file), readFileSync(file)]));
}

/** `entries` are pairs of name and content. */
export function zipOf(entries, options = {}) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of entries) zip.addBuffer(Buffer.from(content), name, options);
  zip.end();
  return buffer(zip.outputStream);
}

/** Too large for a batch. */
export const LARGE = `<log>${'<line>one of many lines</line>\n'.repeat(40_000)}</log>`;
