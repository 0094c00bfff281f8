import type { SegmentText } from '../segment/text/text.ts';
import { codecOf } from '../xml/encoding/codecs.ts';
import type { TextSpan } from './document-file.ts';

const PIECE_BYTES = 1 << 20;
/** The first byte of U+0300 to U+033F. Big5-HKSCS has single codes for a letter followed by one of these accents. */
const ACCENT_LEAD = 0xcc;
const MAX_STEPS_BACK = 8;

export function readPiece(text: SegmentText, stretch: TextSpan): { bytes: Uint8Array; next: number } {
  const piece = cut(text, stretch);
  const bytes = stretch.encodeAs ? codecOf(stretch.encodeAs).encode(piece.toString()) : piece;
  if (!bytes) throw new Error('a piece that was measured cannot be encoded');
  // A view crosses to the main thread with the whole buffer behind it.
  const isWhole = bytes.length === bytes.buffer.byteLength;
  return { bytes: isWhole ? bytes : new Uint8Array(bytes), next: stretch.from + piece.length };
}

export function measurePiece(text: SegmentText, stretch: TextSpan): { size: number | null; next: number } {
  const piece = cut(text, stretch);
  const characters = piece.toString();
  const codec = codecOf(stretch.encodeAs ?? { encoding: 'UTF-8' });
  const bytes = codec.encode(characters);
  // U+FFFD also stands for a byte that has no character, so it can seem to survive where it does not.
  const keepsReplacements = (encoded: Buffer): boolean =>
    !characters.includes('\ufffd') || (codec.isValid?.(encoded) ?? stretch.encodeAs?.encoding === 'GB18030');
  const isExact = bytes !== null && codec.decode(bytes) === characters && keepsReplacements(bytes);
  return { size: isExact ? bytes.length : null, next: stretch.from + piece.length };
}

/** A piece ends where encoding it by itself gives the same bytes as encoding the whole. */
function cut(text: SegmentText, { from, to, encodeAs }: TextSpan): Buffer {
  if (!encodeAs || to - from <= PIECE_BYTES) return text.copy(from, Math.min(to, from + PIECE_BYTES));
  const bytes = text.copy(from, from + PIECE_BYTES + 1);
  let end = PIECE_BYTES;
  while ((bytes[end] & 0xc0) === 0x80 || (bytes[end] === ACCENT_LEAD && end > PIECE_BYTES - MAX_STEPS_BACK)) end--;
  return bytes.subarray(0, end);
}
