// `node bench/soak.js` does the same 200 times.

import { expect, it } from 'vitest';
import { onEachStore } from '../../support/server.ts';
import { killRepeatedly } from './kills.js';

onEachStore('kill -9', (newStore) => {
  it('loses no acknowledged write, and shows none in part', async () => {
    expect(await killRepeatedly(newStore(), { kills: 2, seed: 1 })).toMatchObject({ kills: 2 });
  });
});
