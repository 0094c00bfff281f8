import { nextTurn } from '../../database/runtime/turns.ts';
import { EncodedValue } from './encoded-values.ts';

/** About ten milliseconds of work. */
const CHARACTERS_PER_TURN = 512 << 10;

/** Like `JSON.stringify` for large plain data, but yields the text in slices and lets other requests run in between. */
export async function* jsonInTurns(value: unknown): AsyncGenerator<string | Uint8Array> {
  let text = '';
  for (const piece of piecesOf(value)) {
    if (piece instanceof EncodedValue) {
      yield text;
      yield* piece.pieces;
      text = '';
    } else text += piece;
    if (text.length < CHARACTERS_PER_TURN) continue;
    yield text;
    text = '';
    await nextTurn();
  }
  yield `${text}\n`;
}

/** Whether the value is a scalar, or an object of scalars, with no long string. */
function isSmall(value: unknown, mayBeObject = true): boolean {
  if (typeof value === 'string') return value.length <= CHARACTERS_PER_TURN;
  if (typeof value !== 'object' || value === null) return true;
  if (!mayBeObject || Array.isArray(value)) return false;
  for (const key in value) if (!isSmall((value as Record<string, unknown>)[key], false)) return false;
  return true;
}

function* piecesOf(value: unknown): Generator<string | EncodedValue> {
  if (value instanceof EncodedValue) yield value;
  else if (isSmall(value)) yield JSON.stringify(value) ?? 'null';
  else if (typeof value === 'string') {
    yield '"';
    // A surrogate pair that is split here becomes two escapes, which JSON parsers read as the same pair.
    for (let from = 0; from < value.length; from += CHARACTERS_PER_TURN)
      yield JSON.stringify(value.slice(from, from + CHARACTERS_PER_TURN)).slice(1, -1);
    yield '"';
  } else if (Array.isArray(value)) {
    let text = '[';
    for (let index = 0; index < value.length; index++) {
      if (index > 0) text += ',';
      const isWritten = isSmall(value[index]);
      if (isWritten) text += JSON.stringify(value[index]) ?? 'null';
      if (isWritten && text.length < CHARACTERS_PER_TURN / 8) continue;
      yield text;
      text = '';
      if (!isWritten) yield* piecesOf(value[index]);
    }
    yield `${text}]`;
  } else {
    const entries = Object.entries(value as object).filter(([, inner]) => inner !== undefined);
    for (const [index, [key, inner]] of entries.entries()) {
      yield `${index === 0 ? '{' : ','}${JSON.stringify(key)}:`;
      yield* piecesOf(inner);
    }
    yield '}';
  }
}
