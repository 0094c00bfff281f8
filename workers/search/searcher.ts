// Runs the searches of one XQuery.

import { LRUCache } from 'lru-cache';
import type { SearchResult } from '../query/trees/document-store.ts';
import type { NodeSet } from '../query/values/node-set.ts';
import { scoreAll } from './ranking.ts';
import { parseSearchText, type SearchText } from './search-text.ts';
import { Snippets } from './snippets.ts';

/** A parsed text holds on to its words' occurrences, so only the few that one loop may use in turn are kept. */
const MAX_TEXTS_KEPT = 8;

export class Searcher {
  /** Made when first needed, since most queries search nothing. */
  private parsed: LRUCache<string, SearchText> | undefined;

  search(units: NodeSet, text: string): SearchResult {
    this.parsed ??= new LRUCache({ max: MAX_TEXTS_KEPT });
    const wanted = this.parsed.get(text) ?? parseSearchText(text);
    this.parsed.set(text, wanted);
    const { totalCount, best } = scoreAll(units, wanted);
    return { totalCount, best, snippetOf: ({ segment, node }) => new Snippets(segment, wanted).of(node) };
  }
}
