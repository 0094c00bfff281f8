// Large replies are built on the main thread a slice at a time. One slice runs in each turn of the event loop, however
// many requests have slices waiting, so a small request is never held up for longer than a slice at each of its steps.

const waiting: (() => void)[] = [];

function giveTurn(): void {
  waiting.shift()?.();
  if (waiting.length > 0) setImmediate(giveTurn);
}

/** A request should wait for one turn before it asks for the next, so that requests alternate. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) setImmediate(giveTurn);
  });
}
