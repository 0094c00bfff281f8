/**
 * Binary search: the first index in `from..to` for which `reached` is true, or `to` if there is none. Once `reached` is
 * true, it must be true for every later index.
 */
export function firstIndex(from: number, to: number, reached: (index: number) => boolean): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first index of an ascending array whose value is at least `target`. */
export function lowerBound(sorted: Int32Array, target: number, from = 0, to = sorted.length): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Galloping (exponential) search: like `lowerBound`, but the cost grows with the log of the distance from `from`. */
export function gallop(sorted: Int32Array, target: number, from: number): number {
  let low = from;
  let stride = 1;
  while (low + stride <= sorted.length && sorted[low + stride - 1] < target) {
    low += stride;
    stride <<= 1;
  }
  return stride === 1 ? low : lowerBound(sorted, target, low, Math.min(low + stride - 1, sorted.length));
}

/**
 * Whether two lists are within a factor of 8 in length. Such lists interleave finely, so a branch-free merge beats
 * galloping, which would mispredict a branch for almost every entry.
 */
export const areSimilarInSize = (left: number, right: number): boolean => left < right * 8 && right < left * 8;

/** 1 if `left > right`, otherwise 0. Computed without a branch. */
export const exceeds = (left: number, right: number): number => (right - left) >>> 31;
