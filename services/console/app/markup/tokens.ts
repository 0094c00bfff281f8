// Splits markup into tokens for syntax highlighting. It checks nothing, so it also accepts truncated or malformed text.

export type TokenKind = 'text' | 'punctuation' | 'name' | 'attribute' | 'value' | 'comment' | 'meta';

/** A token starts where the one before it ends. */
export interface Token {
  kind: TokenKind;
  end: number;
}

const MARKUP = /(<!--.*?(?:-->|$))|(<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|&[#\w.-]+;)|(<[/!]?)([^\s<>/[]*)/gs;
const IN_TAG = /(\s+|=)|("[^"]*"?|'[^']*'?)|(\/?>|\[)|[^\s<>="'[/]+|\//y;

export function tokenise(text: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  const take = (kind: TokenKind, length: number): void => {
    at += length;
    if (length > 0) tokens.push({ kind, end: at });
  };
  const next = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };
  for (let found = next(MARKUP); found; found = next(MARKUP)) {
    const [whole, comment, meta, opening, name] = found;
    take('text', found.index - at);
    if (comment || meta) {
      take(comment ? 'comment' : 'meta', whole.length);
      continue;
    }
    take('punctuation', opening.length);
    take(opening === '<!' ? 'meta' : 'name', name.length);
    for (let part = next(IN_TAG); part; part = next(IN_TAG)) {
      const [written, between, value, closing] = part;
      take(value ? 'value' : between || closing ? 'punctuation' : 'attribute', written.length);
      if (closing) break;
    }
  }
  take('text', text.length - at);
  return tokens;
}

/** The tokens that overlap `from..to`, clipped to that range. */
export function tokensBetween(tokens: Token[], from: number, to: number): (Token & { start: number })[] {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle].end <= from) low = middle + 1;
    else high = middle;
  }
  const pieces = [];
  for (let start = from; start < to; start = tokens[low++].end)
    pieces.push({ kind: tokens[low].kind, start, end: Math.min(tokens[low].end, to) });
  return pieces;
}
