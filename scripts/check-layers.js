// Refuses imports that go against the order of the folders. It is part of `npm run lint`, where Biome refuses cycles.

import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path/posix';

/** Each may import only itself and those before it, types included. */
const LAYERS = [
  'workers/protocol',
  'workers/budget',
  'workers/nodes',
  'workers/xml',
  'workers/datatypes',
  'workers/segment',
  'workers/query',
  'workers/search',
  'workers/schema',
  'workers/edit',
  'workers/rules',
  'workers/collection',
  'workers/xquery',
  'workers/reshape',
  'workers/models',
  'workers/download',
  'workers/verify',
  'workers/inspect',
  'workers/tasks.ts',
  'workers/thread',
  'services/storage',
  'services/database',
  'services/gateway',
  'services/validator',
  'services/index.ts',
  'services/cli',
  'services/console',
];

/** The main thread may load these. Of the rest of `workers/` it may import only types, since it must not do their work. */
const SHARED_WITH_MAIN_THREAD = [
  'workers/protocol',
  'workers/budget',
  'workers/segment/format',
  'workers/collection/format',
  'workers/models/format',
  'workers/tasks.ts',
];

const IMPORT = /(?:^(?:import|export)( type\b)?[^;'"]*?\bfrom |^import |\bimport\()'(\.[^']*)'/gm;

const isIn = (file, folder) => file === folder || file.startsWith(`${folder}/`);
const layerOf = (file) => LAYERS.findIndex((layer) => isIn(file, layer));

function faultOf(file, target, isTypeOnly) {
  const [from, to] = [LAYERS[layerOf(file)], LAYERS[layerOf(target)]];
  if (to === undefined) return `${target} is in no layer`;
  if (from === to) return undefined;
  if (layerOf(target) > layerOf(file)) return `${from} must not import ${to}, which comes after it`;
  if (from === 'services/console') return 'the console runs in a browser, and reaches the rest only through the API';
  if (from === 'services/storage') return 'storage keeps bytes, and knows nothing of what they hold';
  if (to === 'services/storage' && from !== 'services/database') return 'only the database may use the storage';
  if (isTypeOnly) return undefined;
  if (from === 'workers/tasks.ts') return 'the main thread loads tasks.ts, so it may import only types';
  const isWorkersOwn = isIn(target, 'workers') && !SHARED_WITH_MAIN_THREAD.some((shared) => isIn(target, shared));
  return isIn(file, 'services') && isWorkersOwn
    ? `the main thread may import only types from ${to}; run a task`
    : undefined;
}

const sources = ['workers', 'services']
  .flatMap((top) => readdirSync(top, { recursive: true }).map((name) => `${top}/${name.replaceAll('\\', '/')}`))
  .filter((file) => /\.tsx?$/.test(file));

for (const file of sources) {
  const text = readFileSync(file, 'utf8');
  const report = (line, fault) => {
    console.error(`${file}:${line}: ${fault}`);
    process.exitCode = 1;
  };
  if (layerOf(file) < 0) {
    report(1, 'this file is in no layer; add its folder to scripts/check-layers.js');
    continue;
  }
  for (const { 1: type, 2: specifier, index } of text.matchAll(IMPORT)) {
    const fault = faultOf(file, path.join(path.dirname(file), specifier), type !== undefined);
    if (fault) report(text.slice(0, index).split('\n').length, fault);
  }
}
