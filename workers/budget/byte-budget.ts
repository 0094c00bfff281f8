import { replyTooLarge } from '../protocol/errors.ts';

/** What a task's result may add to a reply. */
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

export function withinBytes<Result>(maxBytes: number, make: (budget: ByteBudget) => Result): Sized<Result> {
  const budget = new ByteBudget(maxBytes);
  return { result: make(budget), bytes: budget.spent };
}
