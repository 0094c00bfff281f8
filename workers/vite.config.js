// A thread loads one file. That starts it several times as fast as hundreds of modules, and lets V8 fold their constants.
export default {
  // It has many small modules, and loading them one by one would slow the start of every thread.
  ssr: { noExternal: ['@exodus/bytes'] },
  build: {
    ssr: 'thread/entry.ts',
    outDir: '../dist/workers',
    emptyOutDir: false,
    sourcemap: true,
    target: 'node20',
    rolldownOptions: { output: { topLevelVar: false, entryFileNames: 'thread.js' } },
  },
};
