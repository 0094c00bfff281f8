import { licenceNotices } from '../../../scripts/licence-notices.js';

// GraphiQL's style sheet embeds these fonts. The notices are those in the fonts' own metadata.
const notices = licenceNotices([
  'The font Roboto\n\nCopyright 2011 Google Inc. All Rights Reserved.\nhttp://www.apache.org/licenses/LICENSE-2.0',
  'The font Fira Code\n\nCopyright 2014-2020 The Fira Code Project Authors (https://github.com/tonsky/FiraCode)\nhttp://scripts.sil.org/OFL',
]);

export default {
  base: '/graphiql/',
  plugins: [notices.forBundle],
  build: { outDir: '../../../dist/console/graphiql', emptyOutDir: true, reportCompressedSize: false },
  worker: { format: 'es', plugins: () => [notices.forWebWorkers] },
};
