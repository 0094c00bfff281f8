const SMALL_GROUP = 24;
/** One bucket for keys that have ended, then one for each byte. */
const BUCKETS = 257;

/** Orders distinct byte strings, where key `id` is `pool[offsets[id]]` up to `pool[offsets[id + 1]]`. */
export function sortKeys(pool: Uint8Array, offsets: Int32Array): Int32Array {
  const order = new Int32Array(offsets.length - 1).map((_, index) => index);
  const spare = new Int32Array(order.length);
  // Keys lie scattered in the pool, so each pass fetches a key's byte once and keeps it here.
  const digits = new Uint16Array(order.length);
  const buckets = new Int32Array(BUCKETS + 1);
  const bucketOf = (key: number, depth: number): number =>
    offsets[key] + depth < offsets[key + 1] ? pool[offsets[key] + depth] + 1 : 0;

  const precedes = (left: number, right: number, from: number): boolean => {
    let depth = from;
    while (bucketOf(left, depth) === bucketOf(right, depth)) depth++;
    return bucketOf(left, depth) < bucketOf(right, depth);
  };

  const pending = [{ from: 0, to: order.length, depth: 0 }];
  for (let group = pending.pop(); group; group = pending.pop()) {
    const { from, to, depth } = group;
    if (to - from <= SMALL_GROUP) {
      for (let at = from + 1; at < to; at++) {
        const key = order[at];
        let slot = at;
        for (; slot > from && precedes(key, order[slot - 1], depth); slot--) order[slot] = order[slot - 1];
        order[slot] = key;
      }
      continue;
    }
    buckets.fill(0);
    for (let at = from; at < to; at++) digits[at] = bucketOf(order[at], depth);
    for (let at = from; at < to; at++) buckets[digits[at] + 1]++;
    if (buckets[digits[from] + 1] === to - from) {
      pending.push({ from, to, depth: depth + 1 });
      continue;
    }
    buckets[0] = from;
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      buckets[bucket + 1] += buckets[bucket];
      if (buckets[bucket + 1] - buckets[bucket] > 1) {
        pending.push({ from: buckets[bucket], to: buckets[bucket + 1], depth: depth + 1 });
      }
    }
    for (let at = from; at < to; at++) spare[buckets[digits[at]]++] = order[at];
    order.set(spare.subarray(from, to), from);
  }
  return order;
}
