// An upload of 100 MiB or more is built in a slower way that saves memory. The usual way needs memory of about ten
// times the size of the text.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export const isHuge = (textBytes: number): boolean => textBytes >= 100 << 20;

let collect: (() => void) | undefined;

/**
 * Forces a garbage collection on this thread. V8 ignores shared buffers when it decides whether to collect, and a
 * shared buffer is freed only after every thread that saw it has collected.
 */
export function freeDeadBuffers(): void {
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as () => void;
  collect();
}
