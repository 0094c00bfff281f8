// XYLEM_SEEDS=100 runs more seeds, XYLEM_SEED=17 replays one, and XYLEM_TRACE=1 prints every step.

import { expect, it } from 'vitest';
import { onEachStore } from '../../support/server.ts';
import { simulate } from './simulation/simulate.ts';

const { XYLEM_SEED, XYLEM_SEEDS = 1 } = process.env;
const seeds = XYLEM_SEED ? [Number(XYLEM_SEED)] : Array.from({ length: Number(XYLEM_SEEDS) }, (_, seed) => seed + 1);
const ACTIONS_EACH = 50;
const fingerprints = new Map();

onEachStore('the simulation', (newStore) => {
  it.each(seeds)(
    'agrees with its model, and takes the same steps on each store, seed %i',
    async (seed) => {
      const { counts, fingerprint } = await simulate(newStore(), seed, ACTIONS_EACH);
      if (process.env.XYLEM_SEEDS) console.log(seed, JSON.stringify(counts));
      expect(Object.keys(counts)).toEqual(
        expect.arrayContaining(['request lost', 'reply lost', 'request late', 'rewrite', 'earlier version read']),
      );
      expect(fingerprint).toBe(fingerprints.get(seed) ?? fingerprint);
      fingerprints.set(seed, fingerprint);
    },
    300_000,
  );
});
