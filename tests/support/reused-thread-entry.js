// The entry of a thread that serves one server after another. reused-threads.ts explains why.

import run, { newThreadState } from '../../dist/workers/thread.js';

let current;

export default function runForLoan({ loan, setup, message }) {
  if (current?.loan !== loan) current = { loan, state: newThreadState(setup) };
  return run(message, current.state);
}
