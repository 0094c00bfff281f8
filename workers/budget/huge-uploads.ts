// A huge upload is built to save memory rather than time. The quick way takes about ten times the text.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export const isHuge = (textBytes: number): boolean => textBytes >= 100 << 20;

let collect: (() => void) | undefined;

/** V8 does not count shared buffers when it decides to collect, and each stays until every thread has dropped it. */
export function freeDeadBuffers(): void {
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as () => void;
  collect();
}
