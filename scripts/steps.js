// Runs the steps of an install or a build, and prints a line for each.
// Progress goes to stderr, so that stdout holds only what the command being prepared prints.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const STDERR = 2;
/** Folders that tools write among the sources. They are results, so a step does not depend on them. */
const NOT_SOURCES = ['generated', 'node_modules'];

/** Ends this process if the command fails. */
export function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', STDERR, STDERR], ...options });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function step(title, work) {
  console.error(`${title}...`);
  work();
}

/** Skips the step if the file `stamp` shows that it has been done for these very `inputs`, files or folders. */
export function stepIfChanged(title, stamp, inputs, work) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  step(title, work);
  writeFileSync(stamp, digest);
}

function filesIn(entry) {
  if (!statSync(entry).isDirectory()) return [entry];
  const names = readdirSync(entry).filter((name) => !NOT_SOURCES.includes(name));
  return names.sort().flatMap((name) => filesIn(path.join(entry, name)));
}
