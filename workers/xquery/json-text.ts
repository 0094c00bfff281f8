// The values of the `json` fields, as JSON text.

import type { ByteBudget } from '../budget/byte-budget.ts';
import { reserveText, spend } from '../budget/task-budget.ts';
import { BudgetExceeded } from '../protocol/errors.ts';
import { MAX_JSON_DEPTH } from '../protocol/limits.ts';
import { countOf, type Item, type Sequence, someItem } from '../query/items/sequence.ts';
import { itemToJson } from '../query/serialize/item-json.ts';

/** What a value is charged on top of the text of its strings. */
const BYTES_PER_VALUE = 8;

/** A list, with an entry for each item. */
export function jsonTextOf(sequence: Sequence, budget: ByteBudget): string {
  // Charged first, so that a huge range is refused before any of it is made.
  budget.spend(countOf(sequence));
  const values: unknown[] = [];
  const spentBefore = budget.spent;
  someItem(sequence, (item) => values.push(charged(itemToJson(item), budget, 0)) < 0);
  reserveText(budget.spent - spentBefore);
  return JSON.stringify(values);
}

export const jsonTextOfItem = (item: Item, budget: ByteBudget): string =>
  JSON.stringify(charged(itemToJson(item), budget, 0));

/** A value may hold one long string many times over, so its size is counted before its text is made. */
function charged(value: unknown, budget: ByteBudget, depth: number): unknown {
  spend(1);
  budget.spend(BYTES_PER_VALUE + (typeof value === 'string' ? value.length : 0));
  if (typeof value !== 'object' || value === null) return value;
  if (depth === MAX_JSON_DEPTH)
    throw new BudgetExceeded(
      `\`json\` can nest maps and arrays ${MAX_JSON_DEPTH} deep; ask for \`serialized\` instead`,
    );
  if (Array.isArray(value)) for (const member of value) charged(member, budget, depth + 1);
  else {
    for (const [key, member] of Object.entries(value)) {
      budget.spend(key.length);
      charged(member, budget, depth + 1);
    }
  }
  return value;
}
