import { type ApiKeys, hashOfKey, KEY_CACHE_MS } from '../../database/catalog/api-keys.ts';
import { Access } from './access.ts';

/**
 * A gateway's cache of the API keys. It is refreshed in the background, so that requests need not wait for the store.
 */
export class Keyring {
  /** Whether the store had any keys, even revoked ones, at the last refresh. */
  isLocked = false;
  /** Called after a refresh finds that keys were added or revoked. */
  onChange: () => void = () => {};
  private readonly keys: ApiKeys;
  private readonly timer: NodeJS.Timeout;
  private byHash = new Map<string, Access>();
  private readAt = Number.NEGATIVE_INFINITY;
  private reading: Promise<void> | undefined;

  constructor(keys: ApiKeys) {
    this.keys = keys;
    // If the store is unreachable the cache goes stale. Requests then call `refresh` themselves, and fail with the
    // reason.
    this.timer = setInterval(() => this.refresh().catch(() => {}), KEY_CACHE_MS / 2).unref();
  }

  get isFresh(): boolean {
    return performance.now() - this.readAt < KEY_CACHE_MS;
  }

  find(secret: string): Access | undefined {
    return this.byHash.get(hashOfKey(secret));
  }

  refresh(): Promise<void> {
    this.reading ??= this.read().finally(() => {
      this.reading = undefined;
    });
    return this.reading;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private async read(): Promise<void> {
    const startedAt = performance.now();
    const all = await this.keys.list();
    const live = all.filter((key) => key.revokedAt === null);
    const isLocked = all.length > 0;
    this.readAt = startedAt;
    const isSame = live.length === this.byHash.size && live.every((key) => this.byHash.has(key.sha256));
    if (isSame && isLocked === this.isLocked) return;
    this.isLocked = isLocked;
    this.byHash = new Map(live.map((key) => [key.sha256, new Access(key)]));
    this.onChange();
  }
}
