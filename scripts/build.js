// Installs and builds whatever is missing or out of date. It needs nothing but Node and npm.

import { chmodSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { hasTools, installPackages } from './packages.js';
import { run, step, stepIfChanged } from './steps.js';

process.chdir(fileURLToPath(new URL('../', import.meta.url)));

const CONSOLE = path.join('services', 'console');
/** A change to one of these can change any bundle. */
const BUILD_INPUTS = ['package-lock.json', 'scripts/build.js', 'scripts/licence-notices.js'];

const entriesOf = (folder) => readdirSync(folder).map((name) => path.join(folder, name));
const node = (...args) => run(process.execPath, args);
const bundle = (folder) => node('node_modules/vite/bin/vite.js', 'build', folder, '--logLevel=error');

/** Only editors and `npm run typecheck` read these types, so a build without the tools does without them. */
function generateResolverTypes() {
  const inputs = ['schema.graphql', 'services/gateway/graphql/resolver-types.ts', 'scripts/generate-types.js'];
  stepIfChanged('Generating the types of the resolvers', 'services/gateway/generated/.stamp', inputs, () =>
    node('scripts/generate-types.js'),
  );
}

function buildServer() {
  const sources = [...entriesOf('services').filter((entry) => entry !== CONSOLE), 'workers'];
  stepIfChanged('Compiling the server', 'dist/.compiled', [...sources, 'tsconfig.json', ...BUILD_INPUTS], () => {
    mkdirSync('dist/services', { recursive: true });
    for (const entry of ['dist/.compiled', ...entriesOf('dist/services'), 'dist/workers'])
      if (entry !== path.join('dist', CONSOLE)) rmSync(entry, { recursive: true, force: true });
    // Checking types is left to `npm run typecheck`.
    node('node_modules/typescript/bin/tsc', '--noCheck');
    step('Bundling the workers', () => bundle('workers'));
    step('Bundling the xylem command', () => bundle('services/cli'));
    chmodSync('dist/services/cli/main.js', 0o755);
  });
}

/** Each folder of the console that has a Vite configuration is a web page of its own. */
async function buildPages() {
  const entries = entriesOf(CONSOLE);
  const pages = entries.filter((entry) => existsSync(path.join(entry, 'vite.config.js')));
  const sharedByPages = entries.filter((entry) => !pages.includes(entry));
  for (const page of pages) {
    const { default: config } = await import(pathToFileURL(path.join(page, 'vite.config.js')));
    // The stamp lies in the bundle's folder, so that it is gone whenever the bundle is.
    const stamp = path.join(page, config.build.outDir, '.bundled');
    stepIfChanged(`Bundling ${page}`, stamp, [page, ...sharedByPages, ...BUILD_INPUTS], () => bundle(page));
  }
}

installPackages({ needsTools: false });
if (hasTools()) generateResolverTypes();
buildServer();
await buildPages();
