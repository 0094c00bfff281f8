// The driver's client, set up so that nothing in the connection string can weaken durability or freshness.
//
// The driver merges the string's `journal`, `wtimeoutMS` and `readConcernLevel` into the client's own options, and the
// string wins. But options given to `client.db` replace the client's entirely, so the important ones are set there.
// A DNS TXT record of a `mongodb+srv` host can set only `authSource`, `replicaSet` and `loadBalanced`.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Db, MongoClient, ReadConcern, type WriteConcernSettings } from 'mongodb';

const DEFAULT_DATABASE = 'xylem';
/** The driver gives up looking for a server just before our own deadline, because its error says more than ours. */
const SELECTION_SHARE_OF_TIMEOUT = 0.9;
const CLOSE_WAIT_MS = 500;

const MAJORITY_JOURNALED: WriteConcernSettings = { w: 'majority', journal: true };
/**
 * For a server that is in no replica set. Asked for a majority, MongoDB 8.0 answers there before its journal is
 * flushed, in spite of `journal`, and a crash then loses the write. With `w: 1` it waits.
 */
const LOCALLY_JOURNALED: WriteConcernSettings = { w: 1, journal: true };

/** How the driver decodes records. They are set here because the connection string could otherwise change them. */
const DECODING_OPTIONS = {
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
  /** The configured timeout, or more if the connection string has a longer `serverSelectionTimeoutMS`. */
  readonly timeoutMs: number;
  /** Whether the server, when it last answered, was in no replica set. */
  isStandalone = false;

  constructor(uri: string, timeoutMs: number) {
    const isGiven = (option: string): boolean => new RegExp(`[?&]${option}=`, 'i').test(uri);
    try {
      this.client = new MongoClient(uri, {
        ...DECODING_OPTIONS,
        readPreference: 'primary',
        ...(!isGiven('serverSelectionTimeoutMS') && {
          serverSelectionTimeoutMS: Math.ceil(timeoutMs * SELECTION_SHARE_OF_TIMEOUT),
        }),
        ...(!isGiven('connectTimeoutMS') && { connectTimeoutMS: timeoutMs }),
      });
      const name = /^[^/]+\/\/[^/]+\/[^?]/.test(uri) ? this.client.options.dbName : DEFAULT_DATABASE;
      this.database = this.client.db(name, {
        writeConcern: MAJORITY_JOURNALED,
        readConcern: new ReadConcern('majority'),
        readPreference: 'primary',
      });
    } catch (error) {
      // The driver's message may quote the password, or part of it, so it is not shown if the string has one.
      const fault = uri.includes('@')
        ? 'check its form and its options, and percent-encode any of : / ? # [ ] @ % in the user name and password'
        : (error as Error).message;
      throw new Error(`the MongoDB connection string is not valid: ${fault}`);
    }
    const { hosts, srvHost, serverSelectionTimeoutMS } = this.client.options;
    this.description = `MongoDB at ${srvHost ?? hosts.join(',')}, database ${this.database.databaseName}`;
    this.timeoutMs = Math.max(timeoutMs, Math.floor(serverSelectionTimeoutMS / SELECTION_SHARE_OF_TIMEOUT) - 1);
    this.client.on('serverDescriptionChanged', ({ newDescription: { type } }) => {
      if (type !== 'Unknown') this.isStandalone = type === 'Standalone';
    });
  }

  /**
   * Runs `write` with the write concern that makes it survive a crash. A write that waits for a majority holds on to a
   * connection, so MongoDB is told to give up shortly after `patienceMs`, when the caller has stopped waiting.
   */
  async durably<Result>(
    patienceMs: number | undefined,
    write: (options: { writeConcern: WriteConcernSettings }) => Promise<Result>,
  ): Promise<Result> {
    const { isStandalone } = this;
    const concern = isStandalone ? LOCALLY_JOURNALED : MAJORITY_JOURNALED;
    const result = await write({
      writeConcern: patienceMs ? { ...concern, wtimeoutMS: Math.ceil(patienceMs * 1.25) } : concern,
    });
    // The server was restarted into or out of a replica set, so the write may have had the wrong write concern.
    // An empty write with the right one waits until this one is durable too.
    if (isStandalone !== this.isStandalone) await this.writeNothing(patienceMs);
    return result;
  }

  /**
   * An update that matches nothing, since no head has an empty name. Like a real write it fails without the right to
   * write, and waits until earlier writes are durable.
   */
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
    // `close` first tells the server which sessions have ended, and would hang on a server that does not answer.
    const { topology } = this.client as { topology?: { close(): void } };
    const closing = this.client.close();
    await Promise.race([closing, sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
    topology?.close();
    closing.catch(() => {});
  }
}
