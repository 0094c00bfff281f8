// Reads and writes the backup file format. Numbers are little-endian.
//
//   | "XYLEMBAK" | frames... |
//   frame:  | JSON length u32 | data length u32 | CRC-32 of the two lengths u32 | CRC-32 of all that follows u32 | JSON | data |
//
// The first frame has the type `opening` and the last has the type `closing`. Each frame between them holds one block,
// exactly as it was stored.

import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { FORMAT, type Head, type StoredBlock } from '../../storage/store.ts';

const MAGIC = Buffer.from('XYLEMBAK');
const FRAME_HEADER_BYTES = 16;
const NO_DATA = Buffer.alloc(0);

export interface CollectionBlock extends StoredBlock {
  collection: string;
}

export interface BackupContents {
  /** When the heads were read, which is the moment that the backup shows. */
  takenAt: number;
  heads: Head[];
  /** For each collection, the owners that were copied (perhaps partly) but that its final head does not need. */
  surplus: [collection: string, owners: string[]][];
}

type Frame =
  | { type: 'opening'; format: number }
  | ({ type: 'block' } & Omit<CollectionBlock, 'bytes'>)
  /**
   * `sha256` covers the headers of all earlier frames, so it detects a frame that is lost, repeated or out of order.
   */
  | ({ type: 'closing'; sha256: string } & BackupContents);

export class ArchiveWriter {
  private readonly hash = createHash('sha256');

  /** `format` is the store's format and not this release's, so that the release that wrote the store can restore it. */
  opening(format: number): Buffer {
    return Buffer.concat([MAGIC, this.frame({ type: 'opening', format })]);
  }

  block({ bytes, ...fields }: CollectionBlock): Buffer {
    return this.frame({ type: 'block', ...fields }, bytes);
  }

  closing(contents: BackupContents): Buffer {
    return this.frame({ type: 'closing', sha256: this.hash.copy().digest('hex'), ...contents });
  }

  private frame(frame: Frame, data: Buffer = NO_DATA): Buffer {
    const json = Buffer.from(JSON.stringify(frame));
    const bytes = Buffer.concat([Buffer.alloc(FRAME_HEADER_BYTES), json, data]);
    bytes.writeUInt32LE(json.length, 0);
    bytes.writeUInt32LE(data.length, 4);
    bytes.writeUInt32LE(crc32(bytes.subarray(0, 8)), 8);
    bytes.writeUInt32LE(crc32(bytes.subarray(FRAME_HEADER_BYTES)), 12);
    this.hash.update(bytes.subarray(0, FRAME_HEADER_BYTES));
    return bytes;
  }
}

export class ArchiveReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private readonly hash = createHash('sha256');
  private rest: Buffer = NO_DATA;
  private offset = 0;

  private constructor(source: AsyncIterable<Buffer>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** Reads the opening frame. Throws unless the source is a backup in a format that this release can read. */
  static async open(source: AsyncIterable<Buffer>): Promise<ArchiveReader> {
    const reader = new ArchiveReader(source);
    if (!MAGIC.equals(await reader.upTo(MAGIC.length))) throw new Error('this is not a Xylem backup');
    const { frame } = await reader.frame();
    if (frame.type !== 'opening') throw damagedAt(MAGIC.length);
    if (frame.format <= FORMAT) return reader;
    throw new Error(
      `the backup is in format ${frame.format}, and this release of Xylem reads up to format ${FORMAT}; upgrade Xylem`,
    );
  }

  /**
   * Passes each block to `take`, and returns the closing frame's contents. Throws if any part of the backup is damaged.
   */
  async read(take: (block: CollectionBlock) => Promise<void>): Promise<BackupContents> {
    for (;;) {
      const { offset } = this;
      const { frame, header, data } = await this.frame();
      if (frame.type === 'block') {
        await take({ collection: frame.collection, address: frame.address, about: frame.about, bytes: data });
        this.hash.update(header);
      } else if (frame.type !== 'closing' || frame.sha256 !== this.hash.digest('hex')) throw damagedAt(offset);
      else if ((await this.upTo(1)).length > 0) throw damagedAt(this.offset - 1);
      else return frame;
    }
  }

  private async frame(): Promise<{ frame: Frame; header: Buffer; data: Buffer }> {
    const { offset } = this;
    const header = await this.exactly(FRAME_HEADER_BYTES);
    if (header.readUInt32LE(8) !== crc32(header.subarray(0, 8))) throw damagedAt(offset);
    const jsonBytes = header.readUInt32LE(0);
    const body = await this.exactly(jsonBytes + header.readUInt32LE(4));
    if (header.readUInt32LE(12) !== crc32(body)) throw damagedAt(offset);
    const frame: Frame = JSON.parse(body.toString('utf8', 0, jsonBytes));
    if (frame.type === 'opening') this.hash.update(header);
    return { frame, header, data: body.subarray(jsonBytes) };
  }

  private async exactly(length: number): Promise<Buffer> {
    const bytes = await this.upTo(length);
    if (bytes.length < length) throw new Error(`the backup is cut short: it ends after ${this.offset} bytes`);
    return bytes;
  }

  private async upTo(length: number): Promise<Buffer> {
    const parts = [this.rest];
    for (let size = this.rest.length; size < length; ) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      parts.push(value);
      size += value.length;
    }
    const all = parts.length === 1 ? this.rest : Buffer.concat(parts);
    this.rest = all.subarray(length);
    this.offset += Math.min(length, all.length);
    return all.subarray(0, length);
  }
}

const damagedAt = (offset: number): Error =>
  new Error(`the backup is damaged, in the part that starts at byte ${offset}`);
