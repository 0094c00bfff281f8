import { expect, it } from 'vitest';
import { chooseMerge } from '../../../services/database/maintenance/merge-policy.ts';

const segment = (textBytes, documentCount = 1, deleted = {}) => ({
  textBytes,
  documentCount,
  deletedBytes: 0,
  deletedCount: 0,
  ...deleted,
});

it('rewrites each byte a few times, and keeps few segments, over 200,000 single uploads', () => {
  let segments = [];
  let rewritten = 0;
  let most = 0;
  for (let count = 0; count < 200_000; count++) {
    segments.push(segment(1000));
    for (let inputs = chooseMerge(segments); inputs.length > 0; inputs = chooseMerge(segments)) {
      const documents = inputs.reduce((sum, input) => sum + input.documentCount, 0);
      segments = [...segments.filter((other) => !inputs.includes(other)), segment(documents * 1000, documents)];
      rewritten += documents;
    }
    most = Math.max(most, segments.length);
  }
  expect(rewritten / 200_000).toBeLessThan(7);
  expect(most).toBeLessThan(45);
});

it('leaves large segments alone until much of one is deleted', () => {
  const large = Array.from({ length: 20 }, () => segment(40 << 20, 10));
  const wasteful = segment(40 << 20, 10, { deletedCount: 1, deletedBytes: 20 << 20 });
  expect(chooseMerge(large)).toEqual([]);
  expect(chooseMerge([...large, wasteful])).toEqual([wasteful]);
});

it('lets large segments wait while uploads go on, but not small ones, and not for ever', () => {
  const many = (count, bytes) => Array.from({ length: count }, () => segment(bytes));
  expect(chooseMerge(many(8, 2 << 20), true)).toEqual([]);
  expect(chooseMerge(many(8, 2 << 20), false)).toHaveLength(8);
  expect(chooseMerge(many(8, 1000), true)).toHaveLength(8);
  expect(chooseMerge(many(128, 2 << 20), true)).not.toEqual([]);
});
