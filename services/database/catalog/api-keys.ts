import { createHash, randomBytes } from 'node:crypto';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Opening, StoreLocation } from '../../storage/open.ts';
import { checkCollectionName } from '../names.ts';
import { Engine } from '../runtime/engine.ts';
import { openOrFail } from '../runtime/guarded-store.ts';
import type { Logger, Settings } from '../settings.ts';
import { SystemList } from './system-list.ts';

/** Each role includes the rights of those before it. */
export const ROLES = ['read', 'write', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export interface Grant {
  role: Role;
  /** The collections that the key may use, or null for all. */
  collections: string[] | null;
}

export interface ApiKey extends Grant {
  /** Identifies the key in lists and logs. It is not secret. */
  id: string;
  name: string;
  sha256: string;
  createdAt: number;
  /** A revoked key stays in the list, so that revoking the last key does not open the store to everyone. */
  revokedAt: number | null;
}

/** A gateway uses its cached list of keys for at most this long, so a revoked key stops working within this time. */
export const KEY_CACHE_MS = 1000;

/** A key holds 256 random bits, so a fast hash without salt is enough. */
export const hashOfKey = (secret: string): string => createHash('sha256').update(secret).digest('hex');

export class ApiKeys {
  private readonly engine: Engine;
  private readonly stored: SystemList<ApiKey>;

  constructor(engine: Engine) {
    this.engine = engine;
    this.stored = new SystemList(engine, 'keys');
  }

  list(): Promise<ApiKey[]> {
    return this.stored.read();
  }

  /** Creates a key. Only the secret's hash is stored, so this is the one chance to read the secret. */
  async create({ role, collections }: Grant, name = ''): Promise<{ key: ApiKey; secret: string }> {
    collections?.forEach(checkCollectionName);
    if (!/^\P{Cc}{0,128}$/u.test(name))
      throw new XylemError('BAD_USER_INPUT', "a key's name has at most 128 characters, and no control character");
    const id = randomBytes(6).toString('hex');
    const secret = `xylem_${id}_${randomBytes(32).toString('hex')}`;
    const createdAt = this.engine.now();
    const key = { id, name, role, collections, sha256: hashOfKey(secret), createdAt, revokedAt: null };
    await this.stored.update((keys) => [...keys, key]);
    return { key, secret };
  }

  /** Revokes a key. Returns false if there is no such key. */
  revoke(id: string): Promise<boolean> {
    const revoked = (key: ApiKey): ApiKey => ({ ...key, revokedAt: key.revokedAt ?? this.engine.now() });
    return this.stored.update((keys) =>
      keys.some((key) => key.id === id) ? keys.map((key) => (key.id === id ? revoked(key) : key)) : undefined,
    );
  }

  /** Deletes all keys, even revoked ones, so that the store no longer requires a key. */
  async reset(): Promise<void> {
    await this.stored.update((keys) => (keys.length > 0 ? [] : undefined));
  }
}

/**
 * Opens the store just to manage keys. It runs no merges or garbage collection, since a server may be running on the
 * same store with other settings.
 */
export async function withApiKeys<Result>(
  settings: Settings & StoreLocation,
  log: Logger,
  use: (keys: ApiKeys, storeDescription: string) => Promise<Result>,
  opening: Opening = {},
): Promise<Result> {
  const engine = await Engine.start(await openOrFail(settings, opening), settings, log, Date.now, { isGuest: true });
  try {
    return await use(new ApiKeys(engine), engine.store.description);
  } finally {
    await engine.close();
  }
}
