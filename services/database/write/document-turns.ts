// Some writes are worked out from a document's latest version, and fail if another write gets in before their commit.
// In one server they take turns, and edits that could get in wait for them. Writes through other servers still race.

export class DocumentTurns {
  /** For each document, the end of the last turn that has been asked for. */
  private readonly lastTurns = new Map<string, Promise<unknown>>();

  async take<Result>(collection: string, uri: string, work: () => Promise<Result>): Promise<Result> {
    const key = keyOf(collection, uri);
    const result = (this.lastTurns.get(key) ?? Promise.resolve()).then(work);
    const end = result.catch(() => {});
    this.lastTurns.set(key, end);
    await end;
    if (this.lastTurns.get(key) === end) this.lastTurns.delete(key);
    return result;
  }

  /** Waits for the turns that have been asked for so far. */
  current(collection: string, uri: string): Promise<unknown> | undefined {
    return this.lastTurns.get(keyOf(collection, uri));
  }
}

const keyOf = (collection: string, uri: string): string => `${collection}\n${uri}`;
