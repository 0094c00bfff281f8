// Tokens as objects, for text that is searched without the word index.

import { JOIN_MARK, Tokeniser, type TokenSink } from './tokeniser.ts';

export interface Word {
  /** The term's bytes, as a Latin-1 string. */
  term: string;
  from: number;
  to: number;
}

export interface Token extends Word {
  /** The word of several parts that ends with this token, and how many tokens it covers. */
  joined?: Word & { tokens: number };
}

/** Splits a key of the word index. `tokens` is 0 unless it is a joined term. */
export function readKey(key: string): { term: string; tokens: number } {
  const isJoined = key.charCodeAt(key.length - 2) === JOIN_MARK;
  return isJoined ? { term: key.slice(0, -2), tokens: key.charCodeAt(key.length - 1) } : { term: key, tokens: 0 };
}

/** A sink that adds to `tokens` those whose ordinals are from `first` up to `end`. */
export function collectingInto(tokens: Token[], first = 0, end = Number.POSITIVE_INFINITY): TokenSink {
  return (key, length, ordinal, from, to) => {
    if (ordinal < first || ordinal >= end) return;
    // For a few bytes, this is quicker than a call of `toString`.
    let text = '';
    for (let at = 0; at < length; at++) text += String.fromCharCode(key[at]);
    const { term, tokens: covered } = readKey(text);
    if (covered === 0) tokens.push({ term, from, to });
    else if (covered <= tokens.length) tokens[tokens.length - 1].joined = { term, from, to, tokens: covered };
  };
}

export function tokensOf(bytes: Uint8Array, version?: number): Token[] {
  const tokens: Token[] = [];
  const tokeniser = new Tokeniser(collectingInto(tokens), version);
  tokeniser.feed(bytes, 0, bytes.length);
  tokeniser.end();
  return tokens;
}

const NOT_ASCII = /[^\0-\x7f]/;

/** Converts between a term, whose characters are UTF-8 bytes, and the text that it spells. */
export const textOf = (term: string): string => (NOT_ASCII.test(term) ? Buffer.from(term, 'latin1').toString() : term);
export const termOf = (text: string): string => (NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text);
