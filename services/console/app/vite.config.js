export default {
  // The page's policy allows no data: address, so nothing is inlined.
  build: {
    outDir: '../../../dist/services/console/app',
    emptyOutDir: true,
    reportCompressedSize: false,
    assetsInlineLimit: 0,
  },
};
