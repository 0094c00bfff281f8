// Reads a document's file in pieces of about 1 MiB, and converts each to the file's encoding.

import type { SegmentText } from '../segment/text/text.ts';
import { codecOf } from '../xml/encoding/codecs.ts';
import type { TextSpan } from './document-file.ts';

const PIECE_BYTES = 1 << 20;
/** The first UTF-8 byte of U+0300 to U+033F. Big5-HKSCS has single codes for some letters followed by these accents. */
const ACCENT_LEAD = 0xcc;
const MAX_STEPS_BACK = 8;

export function readPiece(text: SegmentText, stretch: TextSpan): { bytes: Uint8Array; next: number } {
  const piece = cut(text, stretch);
  const bytes = stretch.encodeAs ? codecOf(stretch.encodeAs).encode(piece.toString()) : piece;
  if (!bytes) throw new Error('a piece that was measured cannot be encoded');
  // Copy a partial view. Sending it to the main thread would otherwise copy the whole buffer behind it.
  const isWhole = bytes.length === bytes.buffer.byteLength;
  return { bytes: isWhole ? bytes : new Uint8Array(bytes), next: stretch.from + piece.length };
}

/** The encoded size of the next piece, or null if the encoding cannot represent it exactly. */
export function measurePiece(text: SegmentText, stretch: TextSpan): { size: number | null; next: number } {
  const piece = cut(text, stretch);
  const characters = piece.toString();
  const codec = codecOf(stretch.encodeAs ?? { encoding: 'UTF-8' });
  const bytes = codec.encode(characters);
  // Decoders also return U+FFFD for invalid bytes, so it can appear to survive a round trip when it does not.
  const keepsReplacements = (encoded: Buffer): boolean =>
    !characters.includes('\ufffd') || (codec.isValid?.(encoded) ?? stretch.encodeAs?.encoding === 'GB18030');
  const isExact = bytes !== null && codec.decode(bytes) === characters && keepsReplacements(bytes);
  return { size: isExact ? bytes.length : null, next: stretch.from + piece.length };
}

/** The next piece of the span. It ends at a character boundary, so encoding the pieces equals encoding the whole. */
function cut(text: SegmentText, { from, to, encodeAs }: TextSpan): Buffer {
  if (!encodeAs || to - from <= PIECE_BYTES) return text.copy(from, Math.min(to, from + PIECE_BYTES));
  const bytes = text.copy(from, from + PIECE_BYTES + 1);
  let end = PIECE_BYTES;
  while ((bytes[end] & 0xc0) === 0x80 || (bytes[end] === ACCENT_LEAD && end > PIECE_BYTES - MAX_STEPS_BACK)) end--;
  return bytes.subarray(0, end);
}
