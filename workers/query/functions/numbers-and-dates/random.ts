// https://www.w3.org/TR/xpath-functions-31/#func-random-number-generator

import { spend } from '../../../budget/task-budget.ts';
import type { Atomic } from '../../items/atomic.ts';
import { stringOf } from '../../items/canonical.ts';
import { MapItem } from '../../items/map.ts';
import { NativeFunction } from '../../items/native-function.ts';
import { appendItems, type Item, type Sequence } from '../../items/sequence.ts';
import { ANY_ITEM, ANY_SEQUENCE, type Signature } from '../../items/sequence-types.ts';
import { type CallContext, defineWithContext, type FunctionDefinition } from '../definition.ts';

const NEXT: Signature = {
  parameters: [],
  result: { item: { kind: 'map', key: 'string', value: { item: ANY_ITEM, occurrence: '' } }, occurrence: '' },
};
const PERMUTE: Signature = { parameters: [ANY_SEQUENCE], result: ANY_SEQUENCE };
/** After so many steps, seeds that differ in one bit give unrelated numbers. */
const MIXING_STEPS = 16;

/** The generator known as SFC32. It is fast and even, but no source of secrets. */
class RandomStream {
  private a = 0;
  private b = 0;
  private c = 0;
  private counter = 1;

  static seededWith(seed: string): RandomStream {
    spend(seed.length);
    const stream = new RandomStream();
    for (let index = 0; index < seed.length + MIXING_STEPS; index++) {
      if (index < seed.length) stream.c ^= seed.charCodeAt(index);
      stream.nextWord();
    }
    return stream;
  }

  copy(): RandomStream {
    return Object.assign(new RandomStream(), this);
  }

  /** At least 0 and below 1, with 53 random bits. */
  nextFraction(): number {
    return ((this.nextWord() >>> 5) * 2 ** 26 + (this.nextWord() >>> 6)) / 2 ** 53;
  }

  private nextWord(): number {
    const word = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + word) | 0;
    return word;
  }
}

function shuffled(sequence: Sequence, stream: RandomStream): Item[] {
  const items: Item[] = [];
  appendItems(items, sequence);
  for (let last = items.length - 1; last > 0; last--) {
    spend(1);
    const chosen = Math.floor(stream.nextFraction() * (last + 1));
    [items[last], items[chosen]] = [items[chosen], items[last]];
  }
  return items;
}

/** Its functions work on copies of the stream, so each gives the same result whenever it is called. */
function generatorOf(stream: RandomStream): MapItem {
  return MapItem.of([
    ['number', stream.nextFraction()],
    ['next', new NativeFunction(undefined, NEXT, () => generatorOf(stream.copy()))],
    ['permute', new NativeFunction(undefined, PERMUTE, ([sequence]) => shuffled(sequence, stream.copy()))],
  ]);
}

export const RANDOM_NUMBER_GENERATOR: FunctionDefinition = defineWithContext(
  'fn:random-number-generator($seed as xs:anyAtomicType?) as map(xs:string, item())',
  ({ now }: CallContext, seed?: Atomic) => generatorOf(RandomStream.seededWith(stringOf(seed ?? now))),
  { minArity: 0 },
);
