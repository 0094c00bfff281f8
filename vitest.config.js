// `npm test`: every test. With XYLEM_BOTH_STORES=1, those that use `anyStore` also run a second time, on MongoDB.

import { availableParallelism } from 'node:os';
import path from 'node:path';
import { BaseSequencer } from 'vitest/node';
import { filesUsingAnyStore } from './tests/support/test-files.js';

/** The files in these folders take longest. They start first, so that no core is idle at the end. */
const SLOW_FOLDERS = /tests\/(?:system|corpus|release|examples|services\/(?:cli|console))\//;

class SlowFoldersFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const projects = [...new Set(sorted.map(({ project }) => project))];
    const rank = ({ project, moduleId }) => projects.indexOf(project) * 2 + (SLOW_FOLDERS.test(moduleId) ? 0 : 1);
    return sorted.sort((a, b) => rank(a) - rank(b));
  }
}

const project = (name, include) => ({
  test: {
    name,
    include,
    provide: { isMongoDbPass: name === 'mongodb' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Files share a process, so that the server is loaded only once. See tests/support/setup.ts.
    isolate: false,
    setupFiles: 'tests/support/setup.ts',
    // From Node 22 on, the processes that tests start keep their compiled code here.
    env: { NODE_COMPILE_CACHE: path.resolve('.cache/compiled') },
    // Node loads the compiled server itself, as it does in production.
    server: { deps: { external: [/\/dist\//] } },
  },
});

export default {
  test: {
    globalSetup: 'tests/support/global-setup.ts',
    // One more than there are cores, because many tests spend their time waiting for a timeout or another process.
    maxWorkers: Math.min(availableParallelism() + 1, 6),
    sequence: { sequencer: SlowFoldersFirst },
    projects: [
      project('all', ['tests/**/*.test.ts']),
      ...(process.env.XYLEM_BOTH_STORES ? [project('mongodb', filesUsingAnyStore())] : []),
    ],
  },
};
