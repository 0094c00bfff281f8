// What a schema's owner should know about how it was read, though it was accepted.

const MAX_WARNINGS = 100;

export class Warnings {
  /** Each is worded only if it is shown, since finding its line and column takes a pass over the file. */
  private readonly entries: (() => string)[] = [];

  add(word: () => string): void {
    this.entries.push(word);
  }

  addAll(others: Warnings): void {
    for (const word of others.entries) this.add(word);
  }

  /** A file that is included for several namespaces is read once for each, but its warnings are listed once. */
  list(): string[] {
    const shown = [...new Set(this.entries.slice(0, MAX_WARNINGS).map((word) => word()))];
    const rest = this.entries.length - MAX_WARNINGS;
    return rest > 0 ? [...shown, `and ${rest} more`] : shown;
  }
}
