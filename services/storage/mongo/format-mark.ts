// The format is recorded in `meta`, which a gateway reads when it starts, and in each head, which it reads all the time.

import type { Collection, Db } from 'mongodb';
import { checkFormat, FORMAT, type Head } from '../store.ts';

/** A gateway of format 1 reads this head before its first commit to any collection. */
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

  /** Says what it did. `meta` is raised last, so the next writer finishes an upgrade that was cut off. */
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

  /** Those that are running refuse each head from now on. Its new version defeats any swap that they have under way. */
  private async shutOutEarlierGateways(): Promise<void> {
    const unused = { format: FORMAT, version: 1, commit: null, mark: null };
    await this.heads.updateOne({ _id: RESTORING }, { $setOnInsert: unused }, { upsert: true });
    await this.heads.updateMany({ format: { $lt: FORMAT } }, { $set: { format: FORMAT }, $inc: { version: 1 } });
  }
}
