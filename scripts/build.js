// Installs and builds whatever is missing or out of date. It needs nothing but Node and npm.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

process.chdir(fileURLToPath(new URL('../', import.meta.url)));

function filesIn(entry) {
  if (!statSync(entry).isDirectory()) return [entry];
  const names = readdirSync(entry).filter((name) => name !== 'generated');
  return names.sort().flatMap((name) => filesIn(path.join(entry, name)));
}

function run(command, args, options) {
  // Progress goes to stderr, so that stdout holds only what the command being prepared prints.
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const bundle = (folder) =>
  run(process.execPath, ['node_modules/vite/bin/vite.js', 'build', folder, '--logLevel=error']);

/** Runs `work` unless `stamp` shows that it has been done for these very inputs. */
function step(title, stamp, inputs, work) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  console.error(`${title}...`);
  work();
  writeFileSync(stamp, digest);
}

/** npm records each package it has installed, so its record shows whether it has installed this lock file. */
function isInstalled() {
  if (!existsSync('node_modules/.package-lock.json')) return false;
  const packagesOf = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  const installed = packagesOf('node_modules/.package-lock.json');
  return Object.entries(packagesOf('package-lock.json')).every(
    ([folder, wanted]) =>
      folder === '' || wanted.optional || wanted.devOptional || installed[folder]?.version === wanted.version,
  );
}

if (!isInstalled()) {
  console.error('Installing dependencies...');
  // Scripts are off, or `prepare` would run this file again. The npm that runs `prepare` hands down its own flags,
  // so those of `npm install --global` and `npm pack --dry-run` are undone.
  const flags = ['--include=dev', '--ignore-scripts', '--no-global', '--no-dry-run', '--no-audit', '--no-fund'];
  run('npm', ['ci', ...flags], {
    shell: process.platform === 'win32',
  });
}

const CONSOLE = path.join('services', 'console');
const entriesOf = (folder) => readdirSync(folder).map((name) => path.join(folder, name));
const serverFolders = entriesOf('services').filter((entry) => entry !== CONSOLE);

step(
  'Compiling',
  'dist/.compiled',
  [...serverFolders, 'workers', 'schema.graphql', 'tsconfig.json', 'package-lock.json'],
  () => {
    const compiled = existsSync('dist/services') ? entriesOf('dist/services') : [];
    for (const entry of [...compiled, 'dist/workers'])
      if (entry !== path.join('dist', CONSOLE)) rmSync(entry, { recursive: true, force: true });
    run(process.execPath, ['scripts/generate-types.js']);
    run(process.execPath, ['node_modules/typescript/bin/tsc']);
    bundle('workers');
    chmodSync('dist/services/cli/main.js', 0o755);
  },
);

const consoleEntries = entriesOf(CONSOLE);
const apps = consoleEntries.filter((entry) => existsSync(path.join(entry, 'vite.config.js')));
const sharedByApps = consoleEntries.filter((entry) => !apps.includes(entry));

for (const app of apps) {
  const { default: config } = await import(pathToFileURL(path.join(app, 'vite.config.js')));
  // The stamp lies in the bundle, so that it cannot outlive it.
  step(
    `Bundling ${app}`,
    path.join(app, config.build.outDir, '.bundled'),
    [app, ...sharedByApps, 'package-lock.json'],
    () => bundle(app),
  );
}
