// The formulas of BM25, and the selection of the best scores.

const K1 = 1.2;
const B = 0.75;

/** The weight of a phrase that `holding` of `size` units contain. */
export const bm25Weight = (size: number, holding: number): number =>
  Math.log(1 + (size - holding + 0.5) / (holding + 0.5));

/** What a phrase adds to the score of a unit of this length. */
export const bm25Term = (weight: number, frequency: number, length: number, averageLength: number): number =>
  (weight * frequency * (K1 + 1)) / (frequency + K1 * (1 - B + (B * length) / averageLength));

/** The lowest of the `count` highest scores, found with a min-heap. Most scores cost only one comparison with its top. */
export function highest(lists: Float64Array[], count: number): number {
  const available = lists.reduce((sum, scores) => sum + scores.length, 0);
  const heap = new Float64Array(Math.min(count, available)).fill(-1);
  if (heap.length === 0) return Number.POSITIVE_INFINITY;
  for (const scores of lists) {
    for (let index = 0; index < scores.length; index++) {
      if (scores[index] <= heap[0]) continue;
      let slot = 0;
      for (let child = 1; child < heap.length; child = 2 * slot + 1) {
        if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
        if (heap[child] >= scores[index]) break;
        heap[slot] = heap[child];
        slot = child;
      }
      heap[slot] = scores[index];
    }
  }
  return heap[0];
}
