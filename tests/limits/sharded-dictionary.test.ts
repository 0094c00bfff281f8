import { expect, it } from 'vitest';
import { seeded } from '../../bench/random.js';
import { DictionaryReader } from '../../workers/segment/dictionary.ts';
import { ShardedDictionaryWriter } from '../../workers/segment/sharded-dictionary.ts';

it.each([0, 1, 500])('finds every key with its postings, after a sample of %i', (sampleSize) => {
  const random = seeded(sampleSize);
  const randomKey = () => Buffer.from(random.times(1, 4, () => random.pick([0, 1, 127, 128, 255])));
  const writer = new ShardedDictionaryWriter(random.times(sampleSize, sampleSize, randomKey));
  const expected = new Map();
  for (let posting = 0; posting < 300_000; posting += 1 + random.below(2)) {
    const key = randomKey();
    writer.add(key, key.length, posting);
    if (!expected.get(key.toString('hex'))?.push(posting)) expected.set(key.toString('hex'), [posting]);
  }
  const { pages, fences } = writer.finish();
  const reader = new DictionaryReader(fences, (index) => pages[index]);
  for (const [key, postings] of expected) expect(reader.get(Buffer.from(key, 'hex')).join()).toBe(postings.join());
});
