// Builds snippets. A snippet is an excerpt of a hit's text, without that of the `ignoredElements`, split into plain and matched parts.

import { firstIndex } from '../nodes/binary-search.ts';
import type { SnippetPart } from '../query/trees/document-store.ts';
import type { Segment } from '../segment/segment.ts';
import { TextFeeder } from '../segment/text/node-text.ts';
import { collectingInto, type Token, tokensOf, type Word } from '../segment/text/tokens.ts';
import { weightOf } from './forms.ts';
import { occurrencesInIndex, startsWithin } from './occurrences.ts';
import { occurrencesInTokens } from './phrase-matching.ts';
import type { Phrase, SearchText } from './search-text.ts';
import { isUnindexed } from './spans.ts';

export type { SnippetPart };

/**
 * Sizes in tokens. A snippet shows LEAD tokens before its first match, the matches that start within REACH of that one,
 * and TAIL tokens more.
 */
const LEAD = 8;
const REACH = 20;
const TAIL = 8;
/**
 * How many occurrences of a phrase are tried as the snippet's start. This bounds the cost of a common word in a book.
 */
const MAX_CANDIDATES = 500;
/**
 * Text before the first word or after the last, such as a long line of dashes, is left out if it is longer than this.
 */
const MAX_MARGIN_BYTES = 120;

/** The tokens to show, and the text that their byte offsets refer to. */
interface Excerpt {
  bytes: Buffer;
  tokens: Token[];
  isAtStart: boolean;
  isAtEnd: boolean;
}

/** Makes the snippets of one search within one segment. */
export class Snippets {
  private readonly segment: Segment;
  private readonly phrases: Phrase[];
  private readonly width: number;

  constructor(segment: Segment, { phrases, wanted }: SearchText) {
    this.segment = segment;
    this.phrases = wanted.map((index) => phrases[index]);
    this.width = LEAD + REACH + Math.max(0, ...this.phrases.map((phrase) => phrase.length)) + TAIL;
  }

  of(unit: number): SnippetPart[] {
    return isUnindexed(this.segment, unit)
      ? this.ofText(this.segment.values.string(unit))
      : this.marked(
          this.fromIndex(unit),
          this.phrases.map((phrase) => phrase.asReadBy(this.segment.wordRules.tokeniser)),
        );
  }

  /** For text that the word index does not have. */
  ofText(text: string): SnippetPart[] {
    return this.marked(this.fromText(text), this.phrases);
  }

  private marked({ bytes, tokens, isAtStart, isAtEnd }: Excerpt, phrases: Phrase[]): SnippetPart[] {
    const marks = phrases
      .flatMap((phrase) =>
        occurrencesInTokens(tokens, phrase).map(({ start, length }) => ({
          from: matchedPart(tokens[start], phrase).from,
          to: matchedPart(tokens[start + length - 1], phrase).to,
        })),
      )
      .sort((a, b) => a.from - b.from);
    const first = tokens[0]?.from ?? 0;
    const last = tokens.at(-1)?.to ?? 0;
    const end = isAtEnd && bytes.length - last <= MAX_MARGIN_BYTES ? bytes.length : last;
    let at = isAtStart && first <= MAX_MARGIN_BYTES ? 0 : first;

    const parts: SnippetPart[] = [];
    const addUpTo = (to: number, matched: boolean): void => {
      if (to <= at) return;
      const previous = parts.at(-1);
      const text = bytes.toString('utf8', at, to);
      if (previous?.matched === matched) previous.text += text;
      else parts.push({ text, matched });
      at = to;
    };
    for (const { from, to } of marks) {
      addUpTo(from, false);
      addUpTo(to, true);
    }
    addUpTo(end, false);
    return parts;
  }

  private fromText(text: string): Excerpt {
    const bytes = Buffer.from(text);
    const all = tokensOf(bytes);
    const from = Math.max(
      0,
      bestStart(
        this.phrases.map((phrase) => occurrencesInTokens(all, phrase).map(({ start }) => start)),
        0,
      ) - LEAD,
    );
    return {
      bytes,
      tokens: all.slice(from, from + this.width),
      isAtStart: from === 0,
      isAtEnd: from + this.width >= all.length,
    };
  }

  /** Finds the best place with the word index, and reads only the text nodes around it. */
  private fromIndex(unit: number): Excerpt {
    const { segment } = this;
    const { nodes, values, tokenOffsets } = segment;
    const lastNode = nodes.end(unit);
    const firstToken = tokenOffsets.before(unit);
    const endToken = tokenOffsets.before(lastNode + 1);
    const inUnit = this.phrases.map((phrase) =>
      startsWithin(occurrencesInIndex(segment, phrase), firstToken, endToken),
    );
    const from = Math.max(firstToken, bestStart(inUnit, firstToken) - LEAD);
    const to = from + this.width;
    const firstNode =
      from === firstToken ? unit : firstIndex(unit, lastNode + 1, (node) => tokenOffsets.before(node) > from) - 1;

    // If the first node continues a word from an earlier node, the ordinals here are one too high. LEAD and TAIL leave
    // enough room that this does no harm.
    const skipped = tokenOffsets.before(firstNode);
    const tokens: Token[] = [];
    const feeder = new TextFeeder(segment, segment.wordRules, collectingInto(tokens, from - skipped, to - skipped));
    const { tokeniser } = feeder;
    feeder.enterAncestorsOf(firstNode);
    let text = '';
    for (let node = firstNode; node <= lastNode && tokeniser.count + skipped <= to; node++) {
      if (feeder.feed(node)) text += values.string(node);
    }
    tokeniser.end();
    return { bytes: Buffer.from(text), tokens, isAtStart: from === firstToken, isAtEnd: to > endToken };
  }
}

/** A token's raised characters, such as a note mark, are marked only if the match needed them. */
function matchedPart(token: Token, { terms }: Phrase): Word {
  return token.joined?.tokens === 1 && !terms.some((term) => weightOf(term, token.term) > 0) ? token.joined : token;
}

/** Where to start the snippet: the first occurrence that has the most distinct phrases within REACH tokens after it. */
function bestStart(occurrences: ArrayLike<number>[], fallback: number): number {
  let best = { start: fallback, phrases: 0 };
  for (const starts of occurrences) {
    for (let index = 0; index < Math.min(starts.length, MAX_CANDIDATES); index++) {
      const start = starts[index];
      const phrases = occurrences.filter(
        (other) => other[firstIndex(0, other.length, (at) => other[at] >= start)] < start + REACH,
      ).length;
      if (phrases > best.phrases || (phrases === best.phrases && start < best.start)) best = { start, phrases };
      if (phrases === occurrences.length) break;
    }
  }
  return best.start;
}
