/**
 * Splits a list into consecutive batches that weigh at most `limit`. An item heavier than that gets a batch to itself.
 */
export function batchesOf<Item>(items: Item[], weightOf: (item: Item) => number, limit: number): Item[][] {
  const batches: Item[][] = [];
  let weight = Number.POSITIVE_INFINITY;
  for (const item of items) {
    weight += weightOf(item);
    if (weight > limit) {
      batches.push([]);
      weight = weightOf(item);
    }
    batches[batches.length - 1].push(item);
  }
  return batches;
}
