// npm run dev [-- arguments of `xylem serve`]
//
// Runs the server, and builds and restarts it whenever its source changes. Vite serves the console beside it, with hot
// reload, and passes the console's requests on to the server.

import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import react from '@vitejs/plugin-react';
import { createServer } from 'vite';

process.chdir(fileURLToPath(new URL('../', import.meta.url)));

const WATCHED = ['services', 'workers', 'schema.graphql', 'tsconfig.json'];
/** Vite reloads the console by itself, and the build writes the generated types. */
const NEEDS_NO_RESTART = ['services/console/app', 'services/gateway/generated'];
/** The console has a source folder named `collections` too, but its files lie directly in it. */
const SERVER_ROUTES = '^/(?:graphql|graphiql|collections/[^/]+/)';
/** An editor or git often writes several files in a row. */
const SETTLING_MS = 100;

const events = new EventEmitter().setMaxListeners(0);
/** Undefined while no server is listening. */
let serverUrl;
let proxyOptions;
/** The build or the server, whichever was started last. */
let child;
let hasChanged = true;
let isRestarting = false;
let isEnding = false;

const isRunning = () => child?.exitCode === null && child.signalCode === null;
const isWithin = (file, entry) => `${file}${path.sep}`.startsWith(`${path.resolve(entry)}${path.sep}`);

async function stopChild() {
  serverUrl = undefined;
  if (isRunning() && child.kill()) await once(child, 'exit');
}

async function build() {
  child = spawn(process.execPath, ['scripts/build.js'], { stdio: ['ignore', 'inherit', 'inherit'] });
  const [code] = await once(child, 'exit');
  return code === 0;
}

function serve() {
  child = spawn(process.execPath, ['dist/services/cli/main.js', 'serve', ...process.argv.slice(2)], {
    // As with `npm start`, folders are then found from where the command was typed.
    env: { ...process.env, npm_lifecycle_event: 'start' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  createInterface(child.stdout).on('line', (line) => {
    const url = /^Console: +(\S+)/.exec(line)?.[1];
    if (!url || isRestarting || isEnding) return console.log(line);
    console.log(`Console:  ${vite.resolvedUrls.local[0]} (with hot reload)`);
    serverUrl = url;
    events.emit('listening');
  });
  child.on('exit', () => {
    serverUrl = undefined;
    if (!isRestarting && !isEnding) console.error('The server has ended. It starts again when a file changes.');
  });
}

async function restart() {
  hasChanged = true;
  if (isRestarting) return;
  isRestarting = true;
  let isBuilt = false;
  while (hasChanged && !isEnding) {
    await Promise.all([stopChild(), sleep(SETTLING_MS)]);
    hasChanged = false;
    isBuilt = !isEnding && (await build());
  }
  isRestarting = false;
  if (isEnding) return;
  if (isBuilt) serve();
  else console.error('The build failed. It runs again when a file changes.');
}

/** Vite calls this before it passes a request on, so a request that comes during a restart waits instead of failing. */
async function awaitServer() {
  while (!serverUrl) await once(events, 'listening');
  proxyOptions.target = serverUrl;
}

const vite = await createServer({
  root: 'services/console/app',
  plugins: [react()],
  clearScreen: false,
  server: {
    host: '127.0.0.1',
    // Other pages on this machine may not use the server through Vite, just as they may not use it directly.
    cors: false,
    proxy: {
      [SERVER_ROUTES]: {
        ws: true,
        bypass: awaitServer,
        configure(_proxy, options) {
          proxyOptions = options;
        },
      },
    },
  },
});
await vite.listen();

vite.watcher.add(WATCHED.map((entry) => path.resolve(entry))).on('all', (_event, file) => {
  const isIn = (entry) => isWithin(file, entry);
  if (WATCHED.some(isIn) && !NEEDS_NO_RESTART.some(isIn)) restart();
});

// Vite would end the process at once on SIGTERM, and leave the server running.
process.removeAllListeners('SIGTERM');
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, async () => {
    isEnding = true;
    await Promise.all([stopChild(), vite.close()]);
    process.exit();
  });
}

await restart();
