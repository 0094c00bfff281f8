import type { CollectionState } from '../../workers/collection/format/state.ts';
import type { Database } from '../database/database.ts';
import { Reader } from '../database/read/reader.ts';
import type { Access } from './auth/access.ts';
import { sharedError } from './graphql/repeated-errors.ts';
import type { Context } from './graphql/resolver-types.ts';
import type { Trace } from './observability/telemetry.ts';
import type { ServerSettings } from './settings.ts';

/**
 * The reader for a key that is limited to some collections. Every snapshot is opened through the reader, so no id,
 * cursor or view can reach another collection.
 */
class LimitedReader extends Reader {
  private readonly database: Database;
  private readonly access: Access;

  constructor(database: Database, access: Access) {
    super(database.engine, access.keyId);
    this.database = database;
    this.access = access;
  }

  override get readable(): ReadonlySet<string> | null {
    return this.access.collections;
  }

  override state(collection: string): Promise<CollectionState | undefined> {
    this.access.require('read', collection);
    return super.state(collection);
  }

  override async allStates(): Promise<CollectionState[]> {
    const covered = (await this.database.reader().allStates()).filter((state) => this.access.covers(state.collection));
    const states = await Promise.all(covered.map((state) => this.state(state.collection)));
    return states.filter((state) => state !== undefined);
  }
}

/** Creates a request's context. `abandon` stops the request's work, for when its client has disconnected. */
export function createContext(
  database: Database,
  settings: ServerSettings,
  access: Access,
  trace: Trace,
): { context: Context; abandon: () => void } {
  const reader = access.isLimited ? new LimitedReader(database, access) : new Reader(database.engine, access.keyId);
  reader.shareFailure = sharedError;
  trace.keyId = access.keyId;
  return {
    context: { database, settings, reader, access, trace, valuesThisTurn: 0 },
    abandon: () => reader.stop('the client has gone'),
  };
}
