export default {
  base: '/graphiql/',
  build: { outDir: '../../../dist/console/graphiql', emptyOutDir: true, reportCompressedSize: false },
  worker: { format: 'es' },
};
