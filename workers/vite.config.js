// Bundles a worker thread's code into one file. That starts a thread several times as fast as hundreds of modules do,
// and lets V8 fold their constants.

import { licenceNotices } from '../scripts/licence-notices.js';

export default {
  plugins: [licenceNotices().forBundle],
  // This package has many small modules too. The others are quick to load as they are.
  ssr: { noExternal: ['@exodus/bytes'] },
  build: {
    ssr: 'thread/entry.ts',
    ssrEmitAssets: true,
    outDir: '../dist/workers',
    emptyOutDir: false,
    sourcemap: true,
    target: 'node20',
    rolldownOptions: { output: { topLevelVar: false, entryFileNames: 'thread.js', sourcemapExcludeSources: true } },
  },
};
