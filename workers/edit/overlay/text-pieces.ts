// The piece table for an edited document's text: ranges of the base's text, and text that edits inserted.

import { firstIndex } from '../../nodes/binary-search.ts';
import type { SegmentText } from '../../segment/text/text.ts';

export interface TextPiece {
  start: number;
  length: number;
  /** An offset in the base's text, or the inserted bytes themselves. */
  content: number | Buffer;
}

export interface TextChange {
  from: number;
  to: number;
  text: string;
}

/** The pieces that cover `from..to`, trimmed to that range and shifted so that the first begins at `start`. */
function between(pieces: TextPiece[], from: number, to: number, start: number): TextPiece[] {
  const found: TextPiece[] = [];
  for (
    let index = firstIndex(0, pieces.length, (at) => pieces[at].start + pieces[at].length > from);
    index < pieces.length;
    index++
  ) {
    const { start: own, length, content } = pieces[index];
    const skipped = Math.max(0, from - own);
    const kept = Math.min(length, to - own) - skipped;
    if (kept <= 0) break;
    const trimmed =
      typeof content === 'number'
        ? content + skipped
        : kept === length
          ? content
          : content.subarray(skipped, skipped + kept);
    found.push({ start: start + own + skipped - from, length: kept, content: trimmed });
  }
  return found;
}

export function changeText(pieces: TextPiece[], { from, to, text }: TextChange): TextPiece[] {
  const content = Buffer.from(text);
  const added = content.length > 0 ? [{ start: from, length: content.length, content }] : [];
  return [
    ...between(pieces, 0, from, 0),
    ...added,
    ...between(pieces, to, Number.POSITIVE_INFINITY, from + content.length),
  ];
}

export function readText(pieces: TextPiece[], base: SegmentText, from: number, to: number): Buffer {
  const parts = between(pieces, from, to, 0).map(({ length, content }) =>
    typeof content === 'number' ? base.copy(content, content + length) : content,
  );
  return Buffer.concat(parts, to - from);
}
