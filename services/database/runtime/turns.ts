// Shares the main thread between requests. Large replies are built in slices, and only one slice runs in each turn of
// the event loop, however many are waiting. So a small request waits for at most one slice at each of its steps.

const waiting: (() => void)[] = [];

function giveTurn(): void {
  waiting.shift()?.();
  if (waiting.length > 0) setImmediate(giveTurn);
}

/** Resolves when it is the caller's turn. A request should ask for one turn at a time, so that requests alternate. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) setImmediate(giveTurn);
  });
}
