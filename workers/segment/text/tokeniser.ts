// Cuts UTF-8 text into numbered tokens for the word index. A token's term is its folded text.
//
// A word is one token. In a script without spaces, such as Chinese, each character is a token, and its term is a
// bigram: the character, PAIR_MARK, and the next character if there is one. A search for several such characters is
// then a phrase of bigrams, and a search for one is a prefix search.
//
// Some text can be read as one word or as several: "Hawaiʻi", "m²", or "well-" and "known" around a line break. Its
// parts are the tokens, and each later part also gets a joined term: the whole word so far, JOIN_MARK, and a byte that
// says how many tokens that covers. So both readings are found, and both can be part of a phrase.

import { TOKENISER } from '../format/word-rules.ts';
import { type Fold, foldingOf, Gap, Role } from './folding.ts';

export const PAIR_MARK = 0x01;
export const JOIN_MARK = 0x02;
/** A joined term covers at most this many tokens. That bounds how far from an edit the terms can change. */
export const MAX_JOINED_TOKENS = 4;
/** A longer word is cut to this length, so two that start alike have the same term. */
const MAX_TERM_BYTES = 128;

/** Words of one or two ASCII letters, each as a number, so that a term can be looked up without making a string. */
const shortWords = (words: string): Set<number> =>
  new Set(words.split(' ').map((word) => Buffer.from(word).readUIntBE(0, word.length)));

/** Before an apostrophe, these are words of their own, as in "l'an". Joining them would give other words. */
const ELIDED = shortWords('c d j l m n qu s');
/** The same holds for these after an apostrophe: "we'll" is not "well". */
const CONTRACTED = shortWords('d ll m re s ve');

const BREAKS = Gap.SoftHyphen | Gap.NoBreak;
const APART = Gap.Space | Gap.Tag;

/** By byte: the lower-case form of an ASCII letter or digit, and otherwise 0. */
const ASCII_FOLD = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return /[A-Za-z0-9]/.test(character) ? character.toLowerCase().charCodeAt(0) : 0;
});

/** By version of the tokeniser, and then by ASCII byte: its `Gap` bit. */
const asciiGaps: Uint16Array[] = [];

/** `from` and `to` are offsets in all the bytes fed so far. The buffer `term` is overwritten after the call. */
export type TokenSink = (term: Buffer, length: number, ordinal: number, from: number, to: number) => void;

export class Tokeniser {
  /** How many tokens have begun. A token is given to the sink only once the text after it shows that it has ended. */
  count = 0;
  private readonly sink: TokenSink;
  private readonly fold: Fold;
  private readonly asciiGaps: Uint16Array;
  private readonly term = Buffer.allocUnsafe(MAX_TERM_BYTES + 1);
  private length = 0;
  /** The role of the current token's characters. */
  private role: Role = Role.Separator;
  /** What has come since the current token's last character. */
  private gap = 0;
  /** Where in `term` the second character of a pair starts, or 0. */
  private second = 0;
  private fed = 0;
  private from = 0;
  private secondFrom = 0;
  private to = 0;
  /** Set while the current word has several parts or a raised character. */
  private joined: JoinedWord | undefined;
  private joinedTerm: Buffer | undefined;

  constructor(sink: TokenSink, version = TOKENISER) {
    this.sink = sink;
    this.fold = foldingOf(version);
    asciiGaps[version] ??= Uint16Array.from({ length: 0x80 }, (_, byte) => this.fold(byte)[0].gap);
    this.asciiGaps = asciiGaps[version];
  }

  feed(bytes: Uint8Array, from: number, to: number): void {
    const base = this.fed - from;
    for (let at = from; at < to; ) {
      const byte = bytes[at];
      if (byte >= 0x80) at = this.feedCharacter(bytes, at, base);
      else if (ASCII_FOLD[byte] !== 0) at = this.feedLetters(bytes, at, to, base);
      else {
        this.gap |= this.asciiGaps[byte];
        at++;
      }
    }
    this.fed = base + to;
  }

  /** Called at a tag. Text without spaces has no word boundaries, so there a bigram goes on across the tag. */
  passTag(gap: number): void {
    if (this.role === Role.Letter || gap === Gap.NoBreak) this.gap |= gap;
  }

  end(): void {
    if (this.role === Role.Unspaced) {
      if (this.second > 0) this.emitPair();
      this.term[this.length++] = PAIR_MARK;
    }
    if (this.joined) this.emitPart(this.joined);
    else if (this.role !== Role.Separator) this.sink(this.term, this.length, this.count - 1, this.from, this.to);
    this.role = Role.Separator;
    this.joined = undefined;
  }

  /** The fast path: consumes a run of ASCII letters and digits, and returns the offset after it. */
  private feedLetters(bytes: Uint8Array, from: number, to: number, base: number): number {
    // Nearly every word is a plain one that follows another after a space.
    if (this.gap === Gap.Space && this.role === Role.Letter && this.joined === undefined) {
      this.sink(this.term, this.length, this.count++ - 1, this.from, this.to);
      this.gap = 0;
      this.length = 0;
      this.from = base + from;
    } else this.reachLetter(base + from);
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

  private feedCharacter(bytes: Uint8Array, at: number, base: number): number {
    const width = bytes[at] >= 0xf0 ? 4 : bytes[at] >= 0xe0 ? 3 : 2;
    let codePoint = bytes[at] & (0x7f >> width);
    for (let index = 1; index < width; index++) codePoint = (codePoint << 6) | (bytes[at + index] & 0x3f);
    const [from, to] = [base + at, base + at + width];
    const pieces = this.fold(codePoint);
    if (pieces.length === 0 && this.gap === 0) this.to = to;
    for (const { role, bytes: folded, gap } of pieces) {
      // A soft hyphen after a space breaks no word.
      if (role === Role.Separator) this.gap |= gap === Gap.SoftHyphen && this.gap & Gap.Space ? 0 : gap;
      else if (role === Role.Raised) this.feedRaised(folded, from, to);
      else {
        if (role === Role.Letter) this.reachLetter(from);
        else if (role === Role.Unspaced) this.reachUnspaced(from);
        else if (this.role === Role.Separator || this.gap !== 0) continue;
        if (this.length + folded.length <= MAX_TERM_BYTES) {
          for (let index = 0; index < folded.length; index++) this.term[this.length++] = folded[index];
        }
        this.to = to;
      }
    }
    return at + width;
  }

  /** Decides, from the gap before a letter, whether it continues the token, begins a part, or begins a word. */
  private reachLetter(at: number): void {
    const { gap } = this;
    this.gap = 0;
    if (this.role !== Role.Letter || isBetweenWords(gap)) this.begin(Role.Letter, at);
    else if (gap === Gap.Apostrophe && this.isAmong(ELIDED)) this.begin(Role.Letter, at);
    else if (!isInsideToken(gap) || (this.joined?.endsInNumber && this.length > 0)) this.beginPart(at, gap);
    else if (this.length === 0) this.from = at;
    if (this.joined) this.joined.endsInNumber = false;
  }

  private reachUnspaced(at: number): void {
    const { gap } = this;
    this.gap = 0;
    if (this.role === Role.Unspaced && isInsideToken(gap)) this.beginSecond(at);
    else this.begin(Role.Unspaced, at);
  }

  private feedRaised(folded: Buffer, from: number, to: number): void {
    const { role, gap } = this;
    // A raised bracket folds to nothing.
    if (folded.length === 0) return;
    // A note mark after punctuation, or in text without spaces, is no token, so that a phrase runs across it.
    if (role !== Role.Separator && !(gap & APART) && (role === Role.Unspaced || gap & Gap.Closing)) return;
    if (role !== Role.Letter || isBetweenWords(gap)) {
      this.begin(Role.Letter, from);
      this.gap = 0;
    }
    this.joined ??= this.newJoinedWord();
    this.joined.take(this.term, this.length);
    this.joined.addRaised(folded, to);
  }

  private begin(role: Role, at: number): void {
    this.end();
    this.role = role;
    this.length = 0;
    this.second = 0;
    this.from = at;
    this.count++;
  }

  private beginPart(at: number, gap: number): void {
    if (this.joined) this.emitPart(this.joined);
    else this.sink(this.term, this.length, this.count - 1, this.from, this.to);
    this.joined ??= this.newJoinedWord();
    this.joined.take(this.term, this.length);
    this.joined.beginPart(gap === Gap.Apostrophe);
    this.length = 0;
    this.from = at;
    this.count++;
  }

  private newJoinedWord(): JoinedWord {
    this.joinedTerm ??= Buffer.allocUnsafe(MAX_TERM_BYTES + 2);
    return new JoinedWord(this.joinedTerm, this.from);
  }

  private emitPart(joined: JoinedWord): void {
    const ordinal = this.count - 1;
    joined.take(this.term, this.length);
    const to = Math.max(this.to, joined.raisedTo);
    // A word of nothing but raised characters is an ordinary token.
    if (this.length === 0) this.sink(joined.term, joined.length, ordinal, this.from, to);
    else {
      this.sink(this.term, this.length, ordinal, this.from, this.to);
      if (joined.tokens > MAX_JOINED_TOKENS || (joined.followsApostrophe && this.isAmong(CONTRACTED))) return;
      joined.term[joined.length] = JOIN_MARK;
      joined.term[joined.length + 1] = joined.tokens;
      this.sink(joined.term, joined.length + 2, ordinal, joined.from, to);
    }
  }

  private isAmong(words: Set<number>): boolean {
    const { term, length } = this;
    return length === 1 ? words.has(term[0]) : length === 2 && words.has((term[0] << 8) | term[1]);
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

const isBetweenWords = (gap: number): boolean =>
  (gap & (Gap.Closing | Gap.Other)) !== 0 || ((gap & (APART | Gap.Hyphen)) !== 0 && (gap & BREAKS) === 0);

/** Whether there is nothing between two letters, or only a break that is marked as being inside a word. */
const isInsideToken = (gap: number): boolean =>
  gap === 0 || ((gap & BREAKS) !== 0 && (gap & ~(BREAKS | Gap.Space)) === 0);

/** The whole of a word, with all its parts and its raised characters. */
class JoinedWord {
  readonly term: Buffer;
  readonly from: number;
  length = 0;
  tokens = 1;
  raisedTo = 0;
  followsApostrophe = false;
  /** A letter after a raised number begins a new part, since the number may be a note mark with no space after it. */
  endsInNumber = false;
  /** How much of the current part's term has been copied. */
  private taken = 0;

  constructor(term: Buffer, from: number) {
    this.term = term;
    this.from = from;
  }

  take(part: Buffer, length: number): void {
    this.append(part, this.taken, length);
    this.taken = length;
  }

  addRaised(folded: Buffer, to: number): void {
    this.append(folded, 0, folded.length);
    this.raisedTo = to;
    this.endsInNumber = folded[0] <= '9'.charCodeAt(0);
  }

  beginPart(followsApostrophe: boolean): void {
    this.tokens++;
    this.taken = 0;
    this.followsApostrophe = followsApostrophe;
  }

  private append(bytes: Buffer, from: number, to: number): void {
    if (this.length + to - from > MAX_TERM_BYTES) return;
    for (let at = from; at < to; at++) this.term[this.length++] = bytes[at];
  }
}
