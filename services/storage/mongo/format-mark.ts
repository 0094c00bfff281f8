// The number of the stored format is recorded twice: in `meta`, which a server reads when it starts, and in each head,
// which it reads for every request. So an earlier release refuses a newer store even if it is already running.

import type { Collection, Db } from 'mongodb';
import { checkFormat, FORMAT, type Head } from '../store.ts';

/** A server of format 1 reads this head before it creates a collection, so marking it stops those writes too. */
const RESTORING = '\x7frestoring';

export interface HeadRecord extends Omit<Head, 'collection'> {
  _id: string;
  format: number;
}

export class FormatMark {
  private readonly meta: Collection<{ _id: string; format: number }>;
  private readonly heads: Collection<HeadRecord>;

  constructor(database: Db) {
    this.meta = database.collection('meta');
    this.heads = database.collection('heads');
  }

  /** Throws if it is newer than this release. Undefined if the database holds no store. */
  async read(): Promise<number | undefined> {
    const format = ((await this.meta.findOne({ _id: 'store' })) ?? (await this.heads.findOne()))?.format;
    checkFormat(format ?? FORMAT);
    return format;
  }

  /**
   * Marks the store with this release's format, and returns what that changed. `meta` is updated last, so if an upgrade
   * is interrupted, the next writer finishes it.
   */
  async raise(): Promise<'created' | 'upgraded' | undefined> {
    const found = await this.read();
    const { upsertedCount } = await this.meta.updateOne(
      { _id: 'store' },
      { $setOnInsert: { format: found ?? FORMAT } },
      { upsert: true },
    );
    if (upsertedCount === 1 && found === undefined) return 'created';
    if ((await this.read()) === FORMAT) return undefined;
    await this.shutOutEarlierGateways();
    const { modifiedCount } = await this.meta.updateOne({ _id: 'store' }, { $max: { format: FORMAT } });
    return modifiedCount === 1 ? 'upgraded' : undefined;
  }

  /**
   * Marks each head, so that running servers of earlier releases refuse it. Its new version fails their pending swaps.
   */
  private async shutOutEarlierGateways(): Promise<void> {
    const unused = { format: FORMAT, version: 1, commit: null, mark: null };
    await this.heads.updateOne({ _id: RESTORING }, { $setOnInsert: unused }, { upsert: true });
    await this.heads.updateMany({ format: { $lt: FORMAT } }, { $set: { format: FORMAT }, $inc: { version: 1 } });
  }
}
