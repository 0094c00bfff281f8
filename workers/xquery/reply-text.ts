// Gathers the text of `serialized` or `json`. A long one is encoded here, to keep that work off the main thread.

import type { ByteBudget } from '../budget/byte-budget.ts';
import { reserveText } from '../budget/task-budget.ts';
import { type EncodedJson, MIN_ENCODED_LENGTH } from '../protocol/encoded-json.ts';

/** The string that `produce` writes. No piece may end inside a surrogate pair. */
export function collectString(
  budget: ByteBudget,
  produce: (write: (piece: string) => void) => void,
): string | EncodedJson {
  const pieces: Uint8Array[] = [];
  let text = '';
  produce((piece) => {
    reserveText(piece.length);
    text += budget.text(piece);
    if (pieces.length === 0 && text.length < MIN_ENCODED_LENGTH) return;
    const quoted = Buffer.from(JSON.stringify(text));
    pieces.push(quoted.subarray(pieces.length === 0 ? 0 : 1, -1));
    text = '';
  });
  return pieces.length === 0 ? text : { pieces: [...pieces, Buffer.from('"')] };
}

export const encodedIfLong = (json: string): string | EncodedJson =>
  json.length < MIN_ENCODED_LENGTH ? json : { pieces: [Buffer.from(json)] };
