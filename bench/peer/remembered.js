// With XYLEM_BENCH_PEER_TIMES, what a peer gave is kept in that file, and later runs do not ask the peer again.
// That makes tuning quick. The times then come from different moments, so they are no basis for a published ratio.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const FILE = process.env.XYLEM_BENCH_PEER_TIMES;
const entries = FILE && existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : {};

export const digestOf = (text) => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** `key` lists all that the value depends on, such as the peer, the data and the query. */
export const recall = (key) => entries[digestOf(JSON.stringify(key))];

export function remember(key, value) {
  if (!FILE) return value;
  entries[digestOf(JSON.stringify(key))] = value;
  writeFileSync(FILE, JSON.stringify(entries));
  return value;
}

export const rememberedOr = async (key, find) => recall(key) ?? remember(key, await find());

/** A peer that is started only when it is first needed, which it never is if all its times are remembered. */
export function startedOnDemand(start) {
  let started;
  return {
    get() {
      started ??= start();
      return started;
    },
    // A start that failed has been reported to whoever needed the peer.
    stop: async () => (await started?.catch(() => undefined))?.stop(),
  };
}
