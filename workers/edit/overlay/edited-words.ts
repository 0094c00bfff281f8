// The word index of an edited document. Tokens inside a piece come from its source's index, renumbered. But a word, or
// a pair of characters in a script without spaces, can span tags. So the text nodes on both sides of each seam (a
// boundary between pieces) are tokenised again.

import { firstIndex, lowerBound } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import { mergeAll, mergeAscending } from '../../nodes/joins/runs.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { fold, Role } from '../../segment/text/folding.ts';
import { TextFeeder } from '../../segment/text/node-text.ts';
import { Tokeniser } from '../../segment/text/tokeniser.ts';
import type { Piece } from './pieces.ts';

/**
 * The tokens of the nodes from `start` up to the next range, numbered from `firstToken`. It has `source` or `terms`.
 */
interface TokenRange {
  start: number;
  firstToken: number;
  /** The tokens `from..to` of a source segment, unchanged. */
  source?: { segment: Segment; nodeShift: number; from: number; to: number };
  /** The terms of a node that was tokenised again, as UTF-8 bytes in Latin-1 strings. */
  terms?: string[];
}

export class EditedWords {
  private readonly view: Segment;
  private readonly ranges: TokenRange[] = [];
  private readonly bySource = new Map<Segment, TokenRange[]>();
  private readonly seamTokens = new Map<string, number[]>();
  private tokenCount = 0;

  constructor(view: Segment, pieces: Piece[]) {
    this.view = view;
    for (const piece of pieces) {
      if (piece.opened) this.addTerms(piece.start, []);
      else this.addPiece(piece);
    }
    this.addTerms(view.manifest.nodeCount, []);
  }

  private addPiece({ source: { segment }, start, first, count }: Piece): void {
    const end = first + count;
    const nodeShift = start - first;
    const addUnchanged = (from: number, to: number): void => {
      if (from === to) return;
      const source = {
        segment,
        nodeShift,
        from: segment.tokenOffsets.before(from),
        to: segment.tokenOffsets.before(to),
      };
      const range = { start: from + nodeShift, firstToken: this.tokenCount, source };
      this.ranges.push(range);
      if (!this.bySource.get(segment)?.push(range)) this.bySource.set(segment, [range]);
      this.tokenCount += source.to - source.from;
    };
    let next = first;
    for (const node of seamNodes(segment, first, end)) {
      addUnchanged(next, node);
      this.addTerms(node + nodeShift, termsBeginningIn(this.view, node + nodeShift));
      next = node + 1;
    }
    addUnchanged(next, end);
  }

  private addTerms(start: number, terms: string[]): void {
    this.ranges.push({ start, firstToken: this.tokenCount, terms });
    for (const term of terms) {
      if (!this.seamTokens.get(term)?.push(this.tokenCount)) this.seamTokens.set(term, [this.tokenCount]);
      this.tokenCount++;
    }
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
 * Whether the tokeniser's state after this node is independent of the text before it. That is so for a text node with
 * any character that does not just extend the one before, as a combining mark does.
 */
function resetsTokeniser({ nodes, values }: Segment, node: number): boolean {
  if (nodes.kind(node) !== Kind.Text) return false;
  for (const character of values.string(node)) {
    if (fold(character.codePointAt(0) ?? 0).some(({ role }) => role !== Role.Extender)) return true;
  }
  return false;
}

/**
 * The text nodes of a piece whose tokens may depend on neighbouring pieces: those at its start, and the one in which
 * its last token begins.
 */
function seamNodes(segment: Segment, first: number, end: number): number[] {
  const { nodes, tokenOffsets } = segment;
  const found: number[] = [];
  let node = first;
  for (let isSettled = false; node < end && !isSettled; node++) {
    if (nodes.kind(node) === Kind.Text) found.push(node);
    isSettled = resetsTokeniser(segment, node);
  }
  const tokens = tokenOffsets.before(end);
  if (tokenOffsets.before(node) < tokens)
    found.push(firstIndex(node, end, (other) => tokenOffsets.before(other + 1) === tokens));
  return found;
}

function termsBeginningIn(view: Segment, node: number): string[] {
  const { nodes, values, names, manifest } = view;
  let from = Math.max(0, node - 1);
  while (from > 0 && !resetsTokeniser(view, from)) from--;
  const terms: string[] = [];
  let firstOwn = Number.POSITIVE_INFINITY;
  const tokeniser = new Tokeniser((term, length, ordinal) => {
    if (ordinal >= firstOwn) terms.push(term.toString('latin1', 0, length));
  });
  const feeder = new TextFeeder(nodes, values, names, manifest.inlineElements, tokeniser);
  feeder.enterAncestorsOf(from);
  while (from < node) feeder.feed(from++);
  firstOwn = tokeniser.count;
  feeder.feed(node);
  const count = tokeniser.count - firstOwn;
  for (let later = node + 1; terms.length < count && later < manifest.nodeCount; later++) feeder.feed(later);
  tokeniser.end();
  return terms.slice(0, count);
}
