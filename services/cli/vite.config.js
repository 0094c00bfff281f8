// Bundles the `xylem` command with the server and most of its packages, in place of the compiled main.js.
// Node takes about a millisecond for each file that it loads, so this halves the time that a short command takes.
// A program that imports the package gets the compiled modules instead.

import path from 'node:path';
import { licenceNotices } from '../../scripts/licence-notices.js';

/** These load further files from their own folders: native code, a thread's script, or optional plug-ins. */
const NOT_BUNDLED = ['lmdb', 'mongodb', 'piscina'];

/**
 * Modules find files, such as schema.graphql, from their `import.meta.url`. This makes it the address of the module's
 * compiled file, as it is without the bundle. It relies on all of the bundle lying in one folder.
 */
const keepModuleAddresses = {
  name: 'keep-module-addresses',
  transform: {
    filter: { id: { include: /\.ts$/, exclude: /node_modules/ }, code: 'import.meta.url' },
    handler(code, id) {
      const compiled = path
        .relative(import.meta.dirname, id)
        .replaceAll('\\', '/')
        .replace(/\.ts$/, '.js');
      const address = `new URL('./${compiled}', import.meta.url).href`;
      // No line moves, so the source map still holds.
      return { code: code.replaceAll('import.meta.url', address), map: null };
    },
  },
};

export default {
  plugins: [keepModuleAddresses, licenceNotices().forBundle],
  ssr: { noExternal: true, external: NOT_BUNDLED },
  build: {
    ssr: 'main.ts',
    ssrEmitAssets: true,
    outDir: '../../dist/services/cli',
    emptyOutDir: false,
    sourcemap: true,
    target: 'node20',
    rolldownOptions: {
      output: { chunkFileNames: 'bundled-[name].js', keepNames: true, sourcemapExcludeSources: true, comments: false },
    },
  },
};
