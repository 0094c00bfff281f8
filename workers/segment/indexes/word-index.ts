// The word index, for full-text search. Tokens are numbered through the whole segment, and a dictionary maps each term
// to the numbers of its tokens. Offset pages say how many tokens begin before each node: one Int32 for each node,
// 32,768 to a page, and one more at the end. So the tokens of any element are a range of numbers, and one index serves
// a search within any kind of element.

import type { WordRules } from '../format/word-rules.ts';
import { TextFeeder } from '../text/node-text.ts';
import type { SegmentTables } from '../text/segment-tables.ts';
import { DictionaryWriter } from './dictionary.ts';

const OFFSET_SHIFT = 15;
const OFFSETS_PER_PAGE = 1 << OFFSET_SHIFT;

export const offsetPageCount = (nodeCount: number): number => Math.ceil((nodeCount + 1) / OFFSETS_PER_PAGE);

export function writeWordIndex(
  tables: SegmentTables,
  nodeCount: number,
  rules: WordRules,
): ReturnType<DictionaryWriter['finish']> & { offsetPages: SharedArrayBuffer[] } {
  const dictionary = new DictionaryWriter();
  const feeder = new TextFeeder(tables, rules, (term, length, ordinal) => dictionary.add(term, length, ordinal));
  const { tokeniser } = feeder;
  const offsetPages = Array.from({ length: offsetPageCount(nodeCount) }, (_, index) => {
    const first = index * OFFSETS_PER_PAGE;
    const page = new SharedArrayBuffer(Math.min(OFFSETS_PER_PAGE, nodeCount + 1 - first) * 4);
    const offsets = new Int32Array(page);
    for (let slot = 0; slot < offsets.length; slot++) {
      offsets[slot] = tokeniser.count;
      if (first + slot < nodeCount) feeder.feed(first + slot);
    }
    return page;
  });
  tokeniser.end();
  return { ...dictionary.finish(), offsetPages };
}

export class TokenOffsets {
  private readonly pages: (Int32Array | undefined)[];
  private readonly loadPage: (index: number) => SharedArrayBuffer;

  constructor(nodeCount: number, loadPage: (index: number) => SharedArrayBuffer) {
    this.pages = new Array(offsetPageCount(nodeCount)).fill(undefined);
    this.loadPage = loadPage;
  }

  /** How many tokens begin before `node`. */
  before(node: number): number {
    const index = node >>> OFFSET_SHIFT;
    let page = this.pages[index];
    if (!page) {
      page = new Int32Array(this.loadPage(index));
      this.pages[index] = page;
    }
    return page[node & (OFFSETS_PER_PAGE - 1)];
  }
}
