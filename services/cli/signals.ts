// SIGTERM and SIGINT end a process by default. But in a container the command is often process 1, and to that one the
// kernel delivers only the signals that it handles.

import { constants } from 'node:os';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

let stopGracefully: (() => void) | undefined;

/** Makes process 1 end as any other would, with the exit code that a shell gives for the signal. */
export function endOnSignalsAsProcessOne(): void {
  if (process.pid !== 1) return;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      // Exits on the next turn of the event loop, so that a command's own listeners can clean up first.
      if (!stopGracefully) setImmediate(() => process.exit(128 + constants.signals[signal]));
    });
  }
}

/** From now on the signals call `stop`, and the command ends by itself. */
export function stopOnSignals(stop: () => void): void {
  stopGracefully = stop;
  for (const signal of SIGNALS) process.on(signal, stop);
}
