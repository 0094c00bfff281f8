// Sorts the value index's pairs of key and posting, with a least-significant-digit radix sort.

const KEY_BITS = 31;
/**
 * Wide digits need only three passes. For a few pairs, more passes are quicker than clearing 2,048 counters for each.
 */
const WIDE_DIGIT_BITS = 11;
const NARROW_DIGIT_BITS = 4;
const FEW_PAIRS = 256;

interface Pairs {
  keys: Int32Array;
  values: Int32Array;
}

/** A stable sort by key. No key may be negative. Both arrays are overwritten, so use only the result afterwards. */
export function sortPairs(keys: Int32Array, values: Int32Array): Pairs {
  const bits = keys.length > FEW_PAIRS ? WIDE_DIGIT_BITS : NARROW_DIGIT_BITS;
  const slots = new Int32Array(1 << bits);
  let source: Pairs = { keys, values };
  let target: Pairs = { keys: new Int32Array(keys.length), values: new Int32Array(keys.length) };
  for (let shift = 0; shift < KEY_BITS; shift += bits) {
    findSlots(source.keys, shift, slots);
    distribute(source, target, shift, slots);
    [source, target] = [target, source];
  }
  return source;
}

/** Fills `slots` with the index in the output at which the keys with each digit start. */
function findSlots(keys: Int32Array, shift: number, slots: Int32Array): void {
  const mask = slots.length - 1;
  slots.fill(0);
  for (let at = 0; at < keys.length; at++) slots[(keys[at] >> shift) & mask]++;
  toPrefixSums(slots);
}

function toPrefixSums(counts: Int32Array): void {
  for (let digit = 0, start = 0; digit < counts.length; digit++) {
    const count = counts[digit];
    counts[digit] = start;
    start += count;
  }
}

function distribute({ keys, values }: Pairs, target: Pairs, shift: number, slots: Int32Array): void {
  const { keys: targetKeys, values: targetValues } = target;
  const mask = slots.length - 1;
  for (let at = 0; at < keys.length; at++) {
    const slot = slots[(keys[at] >> shift) & mask]++;
    targetKeys[slot] = keys[at];
    targetValues[slot] = values[at];
  }
}
