// The driver's client, set up so that nothing in the connection string can weaken durability or freshness.
//
// The driver merges the string's `journal`, `wtimeoutMS` and `readConcernLevel` into the client's own options, and the
// string wins. A database's options replace the client's whole, so the ones that matter are given there.
// A DNS TXT record of a `mongodb+srv` host can set only `authSource`, `replicaSet` and `loadBalanced`.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Db, MongoClient, ReadConcern, type WriteConcernSettings } from 'mongodb';

const DEFAULT_DATABASE = 'xylem';
/** The driver stops looking for a server just before the call's deadline, so that the error says what it found. */
const SELECTION_SHARE = 0.9;
const GOODBYE_MS = 500;

const IN_MOST_JOURNALS: WriteConcernSettings = { w: 'majority', journal: true };
/**
 * For a server that is in no replica set. Asked for a majority, MongoDB 8.0 answers there before its journal is flushed,
 * in spite of `journal`, and a crash then loses the write. With `w: 1` it waits.
 */
const IN_ITS_JOURNAL: WriteConcernSettings = { w: 1, journal: true };

/** These decide what the driver makes of a record, and the string may set them too. */
const PLAIN_VALUES = {
  raw: false,
  promoteBuffers: true,
  promoteValues: true,
  promoteLongs: true,
  useBigInt64: false,
  ignoreUndefined: false,
};

export class Connection {
  readonly client: MongoClient;
  readonly database: Db;
  readonly description: string;
  /** The one given, or more if the string asks for a longer wait for a server. */
  readonly timeoutMs: number;
  /** Whether the server, when it last answered, was in no replica set. */
  isStandalone = false;

  constructor(uri: string, timeoutMs: number) {
    const isGiven = (option: string): boolean => new RegExp(`[?&]${option}=`, 'i').test(uri);
    try {
      this.client = new MongoClient(uri, {
        ...PLAIN_VALUES,
        readPreference: 'primary',
        ...(!isGiven('serverSelectionTimeoutMS') && {
          serverSelectionTimeoutMS: Math.ceil(timeoutMs * SELECTION_SHARE),
        }),
        ...(!isGiven('connectTimeoutMS') && { connectTimeoutMS: timeoutMs }),
      });
      const name = /^[^/]+\/\/[^/]+\/[^?]/.test(uri) ? this.client.options.dbName : DEFAULT_DATABASE;
      this.database = this.client.db(name, {
        writeConcern: IN_MOST_JOURNALS,
        readConcern: new ReadConcern('majority'),
        readPreference: 'primary',
      });
    } catch (error) {
      // The driver may quote the string, or a piece of a password that it took for something else.
      const fault = uri.includes('@')
        ? 'check its form and its options, and percent-encode any of : / ? # [ ] @ % in the user name and password'
        : (error as Error).message;
      throw new Error(`the MongoDB connection string is not valid: ${fault}`);
    }
    const { hosts, srvHost, serverSelectionTimeoutMS } = this.client.options;
    this.description = `MongoDB at ${srvHost ?? hosts.join(',')}, database ${this.database.databaseName}`;
    this.timeoutMs = Math.max(timeoutMs, Math.floor(serverSelectionTimeoutMS / SELECTION_SHARE) - 1);
    this.client.on('serverDescriptionChanged', ({ newDescription: { type } }) => {
      if (type !== 'Unknown') this.isStandalone = type === 'Standalone';
    });
  }

  /**
   * Runs `write` with the options that make it survive a crash. A write that waits for a majority holds a connection,
   * so `patienceMs` tells MongoDB when nobody waits for it any more.
   */
  async durably<Result>(
    patienceMs: number | undefined,
    write: (options: { writeConcern: WriteConcernSettings }) => Promise<Result>,
  ): Promise<Result> {
    const { isStandalone } = this;
    const concern = isStandalone ? IN_ITS_JOURNAL : IN_MOST_JOURNALS;
    const result = await write({
      writeConcern: patienceMs ? { ...concern, wtimeoutMS: Math.ceil(patienceMs * 1.25) } : concern,
    });
    // The server was restarted into or out of a replica set, so the write may have had the wrong options.
    if (isStandalone !== this.isStandalone) await this.writeNothing(patienceMs);
    return result;
  }

  /** Changes nothing, since no head has an empty name. Like a real write it may be refused, and waits for earlier ones. */
  async writeNothing(patienceMs: number | undefined): Promise<void> {
    const heads = this.database.collection<{ _id: string }>('heads');
    await this.durably(patienceMs, (options) => heads.updateOne({ _id: '' }, { $set: { mark: null } }, options));
  }

  /** Whether the user may change Xylem's records. A server without authentication lets anyone. */
  async mayWrite(): Promise<boolean> {
    type Privilege = { resource: { db?: string; collection?: string; anyResource?: boolean }; actions: string[] };
    const { authInfo } = await this.database.command({ connectionStatus: 1, showPrivileges: true });
    const privileges: Privilege[] | undefined = authInfo?.authenticatedUserPrivileges;
    if (!privileges?.length) return true;
    const coversHeads = ({ db, collection, anyResource }: Privilege['resource']): boolean =>
      anyResource ||
      ((db === '' || db === this.database.databaseName) && (collection === '' || collection === 'heads'));
    return privileges.some(
      ({ resource, actions }) => coversHeads(resource) && (actions.includes('update') || actions.includes('anyAction')),
    );
  }

  async close(): Promise<void> {
    // The driver first tells the server which sessions have ended, and would wait for one that has gone silent.
    const { topology } = this.client as { topology?: { close(): void } };
    const closing = this.client.close();
    await Promise.race([closing, sleep(GOODBYE_MS, undefined, { ref: false })]);
    topology?.close();
    closing.catch(() => {});
  }
}
