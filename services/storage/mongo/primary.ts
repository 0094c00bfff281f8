import type { Db } from 'mongodb';
import type { Connection } from './connection.ts';

/** Makes sure that a read comes from the primary, and that the primary has caught up since it was elected. */
export class Primary {
  private readonly connection: Connection;
  private readonly database: Db;
  private readonly timeoutMs: number;
  private readonly isDirect: boolean;
  /** The id of the latest election that the driver has seen. */
  private election: string | undefined;
  /** The id of the latest election whose primary is known to have caught up. */
  private confirmedElection: string | undefined;

  constructor(connection: Connection) {
    const { client, database, timeoutMs } = connection;
    this.connection = connection;
    this.database = database;
    this.timeoutMs = timeoutMs;
    this.isDirect = client.options.directConnection;
    client.on('serverDescriptionChanged', ({ newDescription: { type, electionId } }) => {
      if (type === 'RSPrimary') this.election = `${electionId}`;
    });
  }

  /**
   * Runs a read that must see every acknowledged swap. A new primary has them all, but a majority read on it may miss
   * the last ones until it has committed a write of its own. `confirmMajority` waits for that, so it is called once
   * after each election. A read that an election overlapped is repeated.
   */
  async upToDate<Result>(read: () => Promise<Result>): Promise<Result> {
    for (;;) {
      const { election } = this;
      if (election !== this.confirmedElection) {
        await this.confirmMajority();
        this.confirmedElection = election;
      }
      const result = await read();
      if (this.isDirect && !this.connection.isStandalone) await this.checkRole();
      if (election === this.election) return result;
    }
  }

  /** A linearizable read ends only once a majority has heard from the primary. It needs no right to write. */
  async confirmMajority(): Promise<void> {
    if (this.connection.isStandalone) return;
    await this.database
      .collection<{ _id: string }>('meta')
      .findOne({ _id: 'store' }, { readConcern: { level: 'linearizable' }, maxTimeMS: this.timeoutMs });
  }

  /** With `directConnection` the driver lets a secondary answer, whatever the read preference. */
  private async checkRole(): Promise<void> {
    const { isWritablePrimary, electionId } = await this.database.command({ hello: 1 });
    if (!isWritablePrimary) {
      throw new Error(
        'this member of the replica set is not its primary, so its data may be out of date; remove directConnection from the connection string',
      );
    }
    if (electionId) this.election = `${electionId}`;
  }
}
