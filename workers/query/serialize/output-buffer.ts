// Gathers the output as UTF-8 and hands it on in pieces. Bytes, unlike a growing string, leave no garbage behind each
// tag, can be copied straight from a stored text, and decode to a string that is already flat.

import { reserveText, spend } from '../../budget/task-budget.ts';

const PIECE_BYTES = 1 << 16;
/** Most calls of fn:serialize write little. */
const FIRST_BYTES = 1 << 9;
/** In UTF-16 units, or in bytes. Anything longer is written a slice at a time. */
const SLICE_LENGTH = 1 << 12;
/** Up to this length a loop is quicker than a call into Node. */
const SHORT_LENGTH = 48;
const MAX_BYTES_PER_UNIT = 3;
const NO_STOPS = new Uint8Array(0x80);

/** A text that is written again and again, such as a tag. It is kept as 32-bit words, to be copied four bytes at a time. */
export class Snippet {
  /** In bytes of UTF-8. The last word may have more. */
  readonly length: number;
  readonly words: Int32Array;

  constructor(text: string) {
    const bytes = Buffer.from(`${text}   `);
    this.length = bytes.length - 3;
    this.words = Int32Array.from({ length: bytes.length >>> 2 }, (_, index) => bytes.readInt32LE(index * 4));
  }
}

export class OutputBuffer {
  private readonly emit: (text: string) => void;
  private bytes = Buffer.allocUnsafe(FIRST_BYTES);
  private view = viewOf(this.bytes);
  private length = 0;

  constructor(emit: (text: string) => void) {
    this.emit = emit;
  }

  write(text: string): void {
    if (this.tryShortAscii(text, NO_STOPS)) return;
    if (text.length <= SLICE_LENGTH) this.writeSlice(text);
    else for (const slice of slicesOf(text)) this.writeSlice(slice);
  }

  /** Writes text that is short, all ASCII, and has no character that is 1 in `stops`. For any other it gives false. */
  tryShortAscii(text: string, stops: Uint8Array): boolean {
    const { length } = text;
    if (length > SHORT_LENGTH) return false;
    if (this.length + length > this.bytes.length) this.makeRoom(length);
    const { bytes } = this;
    let at = this.length;
    for (let index = 0; index < length; index++) {
      const unit = text.charCodeAt(index);
      if (unit >= 0x80 || stops[unit] === 1) return false;
      bytes[at++] = unit;
    }
    this.length = at;
    return true;
  }

  /** Starts a line that is indented by `depth` levels. */
  writeLineBreak(depth: number): void {
    this.write(`\n${'  '.repeat(depth)}`);
  }

  writeByte(byte: number): void {
    if (this.length === this.bytes.length) this.makeRoom(1);
    this.bytes[this.length++] = byte;
  }

  writeSnippet({ words, length }: Snippet): void {
    if (this.length + words.length * 4 > this.bytes.length) this.makeRoom(words.length * 4);
    const { view, length: at } = this;
    for (let index = 0; index < words.length; index++) view.setInt32(at + index * 4, words[index], true);
    this.length = at + length;
  }

  /** UTF-8. It may end inside a character if the next call goes on from there. */
  writeBytes(source: Buffer, from: number, to: number): void {
    if (to - from > SHORT_LENGTH) {
      this.writeManyBytes(source, from, to);
      return;
    }
    if (this.length + to - from > this.bytes.length) this.makeRoom(to - from);
    const { bytes } = this;
    let at = this.length;
    for (let index = from; index < to; index++) bytes[at++] = source[index];
    this.length = at;
  }

  flush(): void {
    const { bytes, length } = this;
    const end = endOfWholeCharacters(bytes, length);
    if (end === 0) return;
    const text = bytes.toString('utf8', 0, end);
    bytes.copyWithin(0, end, length);
    this.length = length - end;
    spend(end >>> 4);
    this.emit(text);
  }

  private writeSlice(text: string): void {
    this.makeRoom(text.length * MAX_BYTES_PER_UNIT);
    this.length += this.bytes.write(text, this.length);
  }

  private writeManyBytes(source: Buffer, from: number, to: number): void {
    for (let at = from; at < to; at += SLICE_LENGTH) {
      const count = Math.min(SLICE_LENGTH, to - at);
      this.makeRoom(count);
      this.length += source.copy(this.bytes, this.length, at, at + count);
    }
  }

  private makeRoom(count: number): void {
    if (this.length + count > PIECE_BYTES) this.flush();
    const needed = this.length + count;
    if (needed <= this.bytes.length) return;
    const grown = Buffer.allocUnsafe(Math.max(needed, Math.min(PIECE_BYTES, needed * 4)));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.view = viewOf(grown);
  }
}

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** All that `produce` writes, as one string. */
export function outputOf(produce: (output: OutputBuffer) => void): string {
  let whole = '';
  const output = new OutputBuffer((text) => {
    reserveText(text.length);
    whole += text;
  });
  produce(output);
  output.flush();
  return whole;
}

/** Short stretches of a text, none of which ends inside a surrogate pair. */
export function* slicesOf(text: string): Generator<string> {
  for (let from = 0; from < text.length; ) {
    let to = from + SLICE_LENGTH;
    if ((text.charCodeAt(to) & 0xfc00) === 0xdc00) to--;
    yield text.slice(from, to);
    from = to;
  }
}

function endOfWholeCharacters(bytes: Buffer, length: number): number {
  let start = length - 1;
  while (start > 0 && (bytes[start] & 0xc0) === 0x80) start--;
  if (start < 0 || bytes[start] < 0xc0) return length;
  const size = bytes[start] >= 0xf0 ? 4 : bytes[start] >= 0xe0 ? 3 : 2;
  return start + size > length ? start : length;
}
