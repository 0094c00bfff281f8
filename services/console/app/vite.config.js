import { licenceNotices } from '../../../scripts/licence-notices.js';

export default {
  plugins: [licenceNotices().forBundle],
  build: {
    outDir: '../../../dist/services/console/app',
    emptyOutDir: true,
    reportCompressedSize: false,
    // Inline no assets: the page's Content-Security-Policy allows data: URLs only for images and fonts.
    assetsInlineLimit: 0,
  },
};
