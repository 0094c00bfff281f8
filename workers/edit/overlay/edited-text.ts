import { SegmentText, TEXT_PAGE_BYTES } from '../../segment/text/text.ts';
import { readText, type TextPiece } from './text-pieces.ts';

/**
 * An edit, or a query after it, usually reads only a few short strings, which is cheaper than assembling text pages.
 */
const READS_BEFORE_ASSEMBLY = 64;

/** The text of an edited document. It is read from the text pieces, and assembled into pages only after many reads. */
export class EditedText extends SegmentText {
  private readonly read: (from: number, to: number) => Buffer;
  private reads = 0;

  constructor(pieces: TextPiece[], base: SegmentText, length: number) {
    const read = (from: number, to: number): Buffer => readText(pieces, base, from, to);
    super((page) => read(page * TEXT_PAGE_BYTES, Math.min(length, (page + 1) * TEXT_PAGE_BYTES)));
    this.read = read;
  }

  override string(from: number, to: number): string {
    return ++this.reads < READS_BEFORE_ASSEMBLY ? this.read(from, to).toString() : super.string(from, to);
  }

  override copy(from: number, to: number): Buffer {
    return this.read(from, to);
  }
}
