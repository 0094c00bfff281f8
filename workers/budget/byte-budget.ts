import { replyTooLarge } from '../protocol/errors.ts';

/** Counts the bytes that a task's result adds to a reply, and throws once they pass the limit. */
export class ByteBudget {
  spent = 0;
  private readonly maxBytes: number;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  spend(bytes: number): void {
    this.spent += bytes;
    if (this.spent > this.maxBytes) throw replyTooLarge();
  }

  text(text: string): string {
    this.spend(text.length);
    return text;
  }
}

export interface Sized<Result> {
  result: Result;
  bytes: number;
}

/** Runs `make` with a fresh budget, and returns its result with the bytes that it used. */
export function withinBytes<Result>(maxBytes: number, make: (budget: ByteBudget) => Result): Sized<Result> {
  const budget = new ByteBudget(maxBytes);
  return { result: make(budget), bytes: budget.spent };
}
