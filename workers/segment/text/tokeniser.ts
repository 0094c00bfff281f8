// Cuts UTF-8 text into numbered tokens for the word index. A token's term is its folded text.
//
// A word is one token. In a script without spaces, such as Chinese, each character is a token, and its term is a
// bigram: the character, PAIR_MARK, and the next character if there is one. A search for several such characters is
// then a phrase of bigrams, and a search for one is a prefix search.

import { fold, Role } from './folding.ts';

export const PAIR_MARK = 0x01;
/** A longer word is cut to this length, so two that start alike have the same term. */
const MAX_TERM_BYTES = 128;

/** By byte: the lower-case form of an ASCII letter or digit, and otherwise 0. */
const ASCII_FOLD = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return /[A-Za-z0-9]/.test(character) ? character.toLowerCase().charCodeAt(0) : 0;
});

/** `from` and `to` are offsets in all the bytes fed so far. The buffer `term` is overwritten after the call. */
type TokenSink = (term: Buffer, length: number, ordinal: number, from: number, to: number) => void;

export class Tokeniser {
  /** How many tokens have begun. */
  count = 0;
  private readonly sink: TokenSink;
  private readonly term = Buffer.alloc(MAX_TERM_BYTES + 1);
  private length = 0;
  private role: Role = Role.Separator;
  /** Where in `term` the second character of a pair starts, or 0. */
  private second = 0;
  private fed = 0;
  private from = 0;
  private secondFrom = 0;
  private to = 0;

  constructor(sink: TokenSink) {
    this.sink = sink;
  }

  feed(bytes: Uint8Array, from: number, to: number): void {
    const base = this.fed - from;
    for (let at = from; at < to; ) {
      const byte = bytes[at];
      if (byte >= 0x80) {
        at = this.feedCharacter(bytes, at, base);
        continue;
      }
      if (ASCII_FOLD[byte] !== 0) at = this.feedLetters(bytes, at, to, base);
      else {
        if (this.role !== Role.Separator) this.end();
        at++;
      }
    }
    this.fed = base + to;
  }

  /** The fast path: consumes a run of ASCII letters and digits, and returns the offset after it. */
  private feedLetters(bytes: Uint8Array, from: number, to: number, base: number): number {
    if (this.role !== Role.Letter) this.begin(Role.Letter, base + from);
    const { term } = this;
    let { length } = this;
    let at = from;
    for (; at < to; at++) {
      const folded = ASCII_FOLD[bytes[at]];
      if (folded === 0) break;
      if (length < MAX_TERM_BYTES) term[length++] = folded;
    }
    this.length = length;
    this.to = base + at;
    return at;
  }

  /** Called at a tag. Text without spaces has no word boundaries, so there a bigram goes on across the tag. */
  endWord(): void {
    if (this.role === Role.Letter) this.end();
  }

  end(): void {
    if (this.role === Role.Unspaced) {
      if (this.second > 0) this.emitPair();
      this.term[this.length++] = PAIR_MARK;
    }
    if (this.role !== Role.Separator) this.sink(this.term, this.length, this.count - 1, this.from, this.to);
    this.role = Role.Separator;
  }

  private feedCharacter(bytes: Uint8Array, at: number, base: number): number {
    const width = bytes[at] >= 0xf0 ? 4 : bytes[at] >= 0xe0 ? 3 : 2;
    let codePoint = bytes[at] & (0x7f >> width);
    for (let index = 1; index < width; index++) codePoint = (codePoint << 6) | (bytes[at + index] & 0x3f);
    for (const { role, bytes: folded } of fold(codePoint)) {
      if (role === Role.Separator) this.end();
      else if (role === Role.Unspaced && this.role === Role.Unspaced) this.beginSecond(base + at);
      else if (role !== Role.Extender && role !== this.role) this.begin(role, base + at);
      if (this.role !== Role.Separator && this.length + folded.length <= MAX_TERM_BYTES) {
        for (let index = 0; index < folded.length; index++) this.term[this.length++] = folded[index];
      }
    }
    if (this.role !== Role.Separator) this.to = base + at + width;
    return at + width;
  }

  private begin(role: Role, at: number): void {
    this.end();
    this.role = role;
    this.length = 0;
    this.second = 0;
    this.from = at;
    this.count++;
  }

  private beginSecond(at: number): void {
    if (this.second > 0) this.emitPair();
    this.length = Math.min(this.length, MAX_TERM_BYTES / 2);
    this.term[this.length++] = PAIR_MARK;
    this.second = this.length;
    this.secondFrom = at;
    this.count++;
  }

  /** Emits the pair's first character, and keeps the second as the start of the next pair. */
  private emitPair(): void {
    this.sink(this.term, this.length, this.count - 2, this.from, this.secondFrom);
    this.term.copyWithin(0, this.second, this.length);
    this.length -= this.second;
    this.second = 0;
    this.from = this.secondFrom;
  }
}

export interface Token {
  /** The term's bytes, as a Latin-1 string. */
  term: string;
  from: number;
  to: number;
}

export function tokensOf(bytes: Uint8Array): Token[] {
  const tokens: Token[] = [];
  const tokeniser = new Tokeniser((term, length, _, from, to) =>
    tokens.push({ term: term.toString('latin1', 0, length), from, to }),
  );
  tokeniser.feed(bytes, 0, bytes.length);
  tokeniser.end();
  return tokens;
}
