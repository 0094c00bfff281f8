export default {
  // Inline no assets: the page's Content-Security-Policy allows data: URLs only for images and fonts.
  build: {
    outDir: '../../../dist/services/console/app',
    emptyOutDir: true,
    reportCompressedSize: false,
    assetsInlineLimit: 0,
  },
};
