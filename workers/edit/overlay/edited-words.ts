// The word index of an edited document. Tokens inside a piece come from its source's index, renumbered. But a word, or
// a pair of characters in a script without spaces, can span tags. So the nodes on both sides of each seam (a boundary
// between pieces) are tokenised again.

import { firstIndex, lowerBound } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import { mergeAll, mergeAscending } from '../../nodes/joins/runs.ts';
import { sameElementRules } from '../../segment/format/word-rules.ts';
import type { Segment } from '../../segment/segment.ts';
import { isIgnored, TextFeeder } from '../../segment/text/node-text.ts';
import { MAX_JOINED_TOKENS } from '../../segment/text/tokeniser.ts';
import type { Piece } from './pieces.ts';

/** After this many tokens have begun, the terms no longer depend on the text before them. */
const CONTEXT_TOKENS = MAX_JOINED_TOKENS + 3;

/** The tokens of the nodes from `start` up to the next range, numbered from `firstToken`. */
interface TokenRange {
  start: number;
  firstToken: number;
  /** The tokens `from..to` of a source segment, unchanged. Without it, all the range's tokens begin in its first node. */
  source?: { segment: Segment; nodeShift: number; from: number; to: number };
}

export class EditedWords {
  private readonly view: Segment;
  private readonly ranges: TokenRange[] = [];
  private readonly bySource = new Map<Segment, TokenRange[]>();
  /** The tokens that were made again, by their terms' UTF-8 bytes as Latin-1 strings. */
  private readonly seamTokens = new Map<string, number[]>();
  private sortedSeamKeys: string[] | undefined;
  private tokenCount = 0;

  constructor(view: Segment, pieces: Piece[]) {
    this.view = view;
    let next = 0;
    for (const piece of pieces) {
      const [from, to] = piece.opened ? [0, 0] : unchangedNodes(view, piece);
      if (from >= to) continue;
      const nodeShift = piece.start - piece.first;
      this.tokenise(next, from + nodeShift);
      this.addUnchanged(piece.source.segment, from, to, nodeShift);
      next = to + nodeShift;
    }
    this.tokenise(next, view.manifest.nodeCount);
  }

  private addUnchanged(segment: Segment, from: number, to: number, nodeShift: number): void {
    const source = { segment, nodeShift, from: segment.tokenOffsets.before(from), to: segment.tokenOffsets.before(to) };
    const range = { start: from + nodeShift, firstToken: this.tokenCount, source };
    this.ranges.push(range);
    if (!this.bySource.get(segment)?.push(range)) this.bySource.set(segment, [range]);
    this.tokenCount += source.to - source.from;
  }

  /** Adds the tokens that begin in the nodes `from..to` of this version. */
  private tokenise(from: number, to: number): void {
    const { view, ranges, seamTokens, tokenCount: firstToken } = this;
    let [firstOwn, endOwn] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
    const feeder = new TextFeeder(view, view.wordRules, (term, length, ordinal) => {
      if (ordinal < firstOwn || ordinal >= endOwn) return;
      const key = term.toString('latin1', 0, length);
      const token = firstToken + ordinal - firstOwn;
      if (!seamTokens.get(key)?.push(token)) seamTokens.set(key, [token]);
    });
    const { tokeniser } = feeder;
    ranges.push({ start: from, firstToken });
    let node = Math.max(0, firstIndex(0, from, (other) => this.before(other) > firstToken - CONTEXT_TOKENS) - 1);
    if (node > 0) feeder.enterAncestorsOf(node);
    while (node < from) feeder.feed(node++);
    firstOwn = tokeniser.count;
    while (node < to) {
      feeder.feed(node++);
      const count = firstToken + tokeniser.count - firstOwn;
      if (count > this.tokenCount) ranges.push({ start: node, firstToken: count });
      this.tokenCount = count;
    }
    endOwn = tokeniser.count;
    // The last token's term may take in the next token, as a pair of characters does.
    while (endOwn > firstOwn && tokeniser.count < endOwn + 2 && node < view.manifest.nodeCount) feeder.feed(node++);
    tokeniser.end();
  }

  before(node: number): number {
    const { ranges } = this;
    const { firstToken, source } = ranges[firstIndex(0, ranges.length, (index) => ranges[index].start > node) - 1];
    return source ? firstToken + source.segment.tokenOffsets.before(node - source.nodeShift) - source.from : firstToken;
  }

  get(term: Buffer): Int32Array {
    const atSeams = Int32Array.from(this.seamTokens.get(term.toString('latin1')) ?? []);
    return mergeAll([atSeams, ...this.fromSources((segment) => [segment.terms.get(term)])], mergeAscending);
  }

  withPrefix(prefix: Buffer): Int32Array[] {
    const text = prefix.toString('latin1');
    const atSeams = [...this.seamTokens].flatMap(([term, tokens]) =>
      term.startsWith(text) ? Int32Array.from(tokens) : [],
    );
    return [...atSeams, ...this.fromSources((segment) => segment.terms.withPrefix(prefix))];
  }

  /** It may give a key whose tokens the edits have all removed. */
  keyFrom(key: string): string | undefined {
    this.sortedSeamKeys ??= [...this.seamTokens.keys()].sort();
    const own = this.sortedSeamKeys;
    let least = own.at(firstIndex(0, own.length, (index) => own[index] >= key));
    for (const segment of this.bySource.keys()) {
      const found = segment.terms.keyFrom(key);
      if (found !== undefined && (least === undefined || found < least)) least = found;
    }
    return least;
  }

  private fromSources(listsOf: (segment: Segment) => Int32Array[]): Int32Array[] {
    return [...this.bySource].flatMap(([segment, ranges]) =>
      listsOf(segment).flatMap((tokens) => {
        const kept = new IntList();
        for (const { firstToken, source } of tokens.length > 0 ? ranges : []) {
          if (!source) continue;
          for (
            let index = lowerBound(tokens, source.from);
            index < tokens.length && tokens[index] < source.to;
            index++
          ) {
            kept.push(tokens[index] - source.from + firstToken);
          }
        }
        return kept.length > 0 ? kept.view() : [];
      }),
    );
  }
}

/**
 * The range of a piece's nodes, as positions in its source, whose tokens cannot depend on the neighbouring pieces. It
 * leaves out the nodes in which the first few tokens and the last two begin.
 */
function unchangedNodes(view: Segment, { source: { segment }, first, count, parent }: Piece): [number, number] {
  const { tokenOffsets, wordRules } = segment;
  const isIndexedAlike =
    wordRules.tokeniser === view.wordRules.tokeniser &&
    sameElementRules(wordRules, view.wordRules) &&
    !isIgnored(view, wordRules, parent) &&
    !isIgnored(segment, wordRules, segment.nodes.parent(first));
  if (!isIndexedAlike) return [0, 0];
  const end = first + count;
  const [firstToken, endToken] = [tokenOffsets.before(first), tokenOffsets.before(end)];
  return [
    firstIndex(first, end, (node) => tokenOffsets.before(node) >= firstToken + CONTEXT_TOKENS),
    firstIndex(first, end, (node) => tokenOffsets.before(node + 1) > endToken - 2),
  ];
}
