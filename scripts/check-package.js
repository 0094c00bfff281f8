// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses each as a newcomer would.
// The git install is of the last commit.

import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { NOTICES_FILE } from './licence-notices.js';

const ROOT = fileURLToPath(new URL('../', import.meta.url));
const INSTALL_MS = 600_000;
const RUN_MS = 120_000;

/** For each bundle, some of the packages in it. Only the web workers of GraphiQL's editor use the last one. */
const BUNDLED = {
  'dist/workers': ['@exodus/bytes'],
  'dist/services/cli': ['commander', 'express', 'graphql'],
  'dist/services/console/app': ['react', 'react-dom', '@dagrejs/dagre'],
  'dist/console/graphiql': ['graphiql', 'monaco-editor', 'picomatch-browser'],
};

const PROGRAM = `
import { startServer, type XylemOptions, type XylemServer } from 'xylem-db';

const options: XylemOptions = { port: 0, data: 'xylem-data', workers: 1, logLevel: 'error' };
// @ts-expect-error The options have real types.
export const mistaken: XylemOptions = { port: 'any' };
const server: XylemServer = await startServer(options);
console.log(await (await fetch(server.url + '/graphql', {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ query: '{ collection { documentCount } }' }),
})).text());
await server.close();
`;

// Neither a developer's own store nor the settings of the npm that runs this script may reach the new projects.
const isOurs = (name) => /^(?:XYLEM_|MONGODB_URI$|INIT_CWD$|npm_(?:package|lifecycle)_)/.test(name);
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name)));

async function run(cwd, command, args, timeout = RUN_MS) {
  return (await promisify(execFile)(command, args, { cwd, env, timeout })).stdout;
}

async function checkPage(url) {
  const page = await (await fetch(url)).text();
  const assets = [...page.matchAll(/(?:src|href)="(\/[^"]+\.(?:js|css))"/g)].map(([, asset]) => asset);
  assert(assets.length > 0, `${url} loads no script`);
  for (const asset of assets) {
    const reply = await fetch(new URL(asset, url));
    assert.match(`${reply.status} ${reply.headers.get('content-type')}`, /^200 text\/(?:javascript|css)/, asset);
    await reply.arrayBuffer();
  }
  return page;
}

async function checkCommand(project) {
  const xylem = path.join(project, 'node_modules/.bin/xylem');
  const args = ['serve', path.join(ROOT, 'examples/recipes'), '--port=0', '--workers=1', '--log-level=error'];
  const server = spawn(xylem, args, { cwd: project, env, timeout: RUN_MS, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(server, 'exit');
  try {
    let url;
    for await (const line of createInterface(server.stdout)) {
      url = /^Console: +(\S+)/.exec(line)?.[1];
      if (url) break;
    }
    assert(url, 'xylem serve ended without naming its console');
    assert.equal(await run(project, xylem, ['query', 'count(/recipe)', '--url', url]), '4\n');
    assert.match(await run(project, xylem, ['search', 'cumin', '--url', url]), /^lentil-stew\.xml\t/);
    assert.doesNotMatch(await checkPage(url), /<title>GraphiQL/);
    assert.match(await checkPage(`${url}graphiql`), /<title>GraphiQL/);
  } finally {
    server.kill();
  }
  assert.deepEqual(await exited, [0, null]);
}

/** The program ends by itself only if `close` leaves nothing running. */
async function checkLibrary(project) {
  writeFileSync(path.join(project, 'program.ts'), PROGRAM);
  const compiler = path.join(ROOT, 'node_modules/typescript/bin/tsc');
  await run(project, process.execPath, [
    compiler,
    'program.ts',
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
  ]);
  const reply = JSON.parse(await run(project, process.execPath, ['program.js']));
  assert.deepEqual(reply, { data: { collection: { documentCount: 4 } } });
}

/** The packages that the source maps in a folder name. The bundles for browsers have no source maps. */
function packagesMappedIn(folder) {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.js.map'))
    .flatMap((file) => JSON.parse(readFileSync(path.join(folder, file), 'utf8')).sources)
    .flatMap((source) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(source)?.[1] ?? []);
}

function checkLicenceNotices(project) {
  for (const [bundle, known] of Object.entries(BUNDLED)) {
    const folder = path.join(project, 'node_modules/xylem-db', bundle);
    const notices = readFileSync(path.join(folder, NOTICES_FILE), 'utf8').split(/^={100}\n/m);
    const noticeOf = (name) => notices.find((notice) => notice.startsWith(`${name} `));
    for (const name of new Set(packagesMappedIn(folder))) assert(noticeOf(name), `${bundle} has no notice of ${name}`);
    for (const name of known)
      assert.match(noticeOf(name) ?? '', /copyright/i, `${bundle} lacks the licence of ${name}`);
  }
}

async function check(name, specifier) {
  const project = path.join(scratch, name);
  mkdirSync(project);
  writeFileSync(path.join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await run(project, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', await specifier], INSTALL_MS);
  checkLicenceNotices(project);
  await checkCommand(project);
  await checkLibrary(project);
  console.log(`The package works when installed from ${name}.`);
}

async function pack() {
  const output = await run(ROOT, 'npm', ['pack', '--silent', '--pack-destination', scratch], INSTALL_MS);
  return path.join(scratch, output.trim().split('\n').at(-1));
}

const scratch = mkdtempSync(path.join(tmpdir(), 'xylem-package-'));
const commit = (await run(ROOT, 'git', ['rev-parse', 'HEAD'])).trim();
const outcomes = await Promise.allSettled([
  check('a tarball', pack()),
  check('git', `git+${pathToFileURL(ROOT)}#${commit}`),
]);
rmSync(scratch, { recursive: true, force: true });
for (const { reason } of outcomes.filter(({ status }) => status === 'rejected')) {
  console.error(reason);
  process.exitCode = 1;
}
