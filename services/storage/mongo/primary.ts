import type { Db } from 'mongodb';
import type { Connection } from './connection.ts';

/** Makes sure that a read comes from the primary, and that the primary has caught up since it was elected. */
export class Primary {
  private readonly connection: Connection;
  private readonly database: Db;
  private readonly timeoutMs: number;
  private readonly isDirect: boolean;
  /** The election of the latest primary, and the latest whose primary is known to have caught up. */
  private election: string | undefined;
  private settledElection: string | undefined;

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
   * A new primary has every acknowledged swap, but its majority view may lack the last ones until it has committed a
   * write of its own. `confirmMajority` waits for just that, so it is called after each election.
   */
  async upToDate<Result>(read: () => Promise<Result>): Promise<Result> {
    for (;;) {
      const { election } = this;
      if (election !== this.settledElection) {
        await this.confirmMajority();
        this.settledElection = election;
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
