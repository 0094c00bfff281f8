/** The first index in `from..to` for which `reached` holds, or `to`. It must hold for every later index too. */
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

/** `lowerBound` for a target that is probably near `from`: the cost grows with the log of the distance. */
export function gallop(sorted: Int32Array, target: number, from: number): number {
  let low = from;
  let stride = 1;
  while (low + stride <= sorted.length && sorted[low + stride - 1] < target) {
    low += stride;
    stride <<= 1;
  }
  return stride === 1 ? low : lowerBound(sorted, target, low, Math.min(low + stride - 1, sorted.length));
}

/** Sides this close in size interleave finely, and a mispredicted branch for each entry costs more than galloping saves. */
export const areAlike = (left: number, right: number): boolean => left < right * 8 && right < left * 8;

/** 1 if `left > right`, and otherwise 0, with no branch. */
export const exceeds = (left: number, right: number): number => (right - left) >>> 31;
