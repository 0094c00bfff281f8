// Warnings about a schema that was accepted: things that its owner should know about how it was read.

const MAX_WARNINGS = 100;

export class Warnings {
  /** Each message is built only if it is shown, since finding its line and column takes a pass over the file. */
  private readonly entries: (() => string)[] = [];

  add(word: () => string): void {
    this.entries.push(word);
  }

  addAll(others: Warnings): void {
    for (const word of others.entries) this.add(word);
  }

  /** The distinct warnings. Duplicates arise because a file included into several namespaces is read once for each. */
  list(): string[] {
    const shown = [...new Set(this.entries.slice(0, MAX_WARNINGS).map((word) => word()))];
    const rest = this.entries.length - MAX_WARNINGS;
    return rest > 0 ? [...shown, `and ${rest} more`] : shown;
  }
}
