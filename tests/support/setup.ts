// Runs before each test file. Files share a process, so that the server's code is loaded and optimised only once.
// A file must therefore undo whatever it changes in a module or a global. Mocks made with `vi` are undone here.

import './reused-threads.ts';
import { afterAll, vi } from 'vitest';

afterAll(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});
