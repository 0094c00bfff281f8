import type { Limits } from '../../workers/protocol/limits.ts';

export type { Logger } from 'pino';
export type { Opening } from '../storage/open.ts';
export { DEFAULT_STORE_TIMEOUT_MS, MissingStore } from '../storage/store.ts';

/** The settings that the database needs. `services/gateway/settings.ts` describes each and gives its default. */
export interface Settings extends Limits {
  workers: number;
  cacheBytes: number;
  maxDocumentBytes: number;
  maxQueue: number;
  maxPageSize: number;
  maxReplyBytes: number;
  maxQueryCost: number;
  queryTimeoutMs: number;
  graceMs: number;
  historyMs: number;
  historyVersions: number;
}
