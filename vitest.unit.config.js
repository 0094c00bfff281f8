// `npm run test:unit`: the quick tests that run the TypeScript sources directly, with no build and no server.

import { unitTestFiles } from './tests/support/test-files.js';

export default {
  test: {
    include: unitTestFiles(),
    testTimeout: 120_000,
    // Files share a process, so that the sources are loaded only once. See tests/support/setup.ts.
    isolate: false,
    setupFiles: 'tests/support/setup.ts',
    maxWorkers: '100%',
  },
};
