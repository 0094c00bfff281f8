// Runs the searches of one XQuery.

import { LRUCache } from 'lru-cache';
import type { SearchOptions } from '../protocol/search-options.ts';
import type { SearchResult } from '../query/trees/document-store.ts';
import type { NodeSet } from '../query/trees/node-set.ts';
import type { Boosts } from './boosts.ts';
import { bestOf, countOf, scoreAll } from './ranking.ts';
import { parseSearchText, type SearchText } from './search-text.ts';
import { Snippets } from './snippets.ts';

/** A parsed text holds on to its words' occurrences, so only the few that one loop may use in turn are kept. */
const MAX_TEXTS_KEPT = 8;

export class Searcher {
  /** Made when first needed, since most queries search nothing. */
  private parsed: LRUCache<string, SearchText> | undefined;

  search(units: NodeSet, text: string, options: SearchOptions, boosts: Boosts | undefined): SearchResult {
    this.parsed ??= new LRUCache({ max: MAX_TEXTS_KEPT });
    const key = `${options.language} ${options.match} ${options.typos} ${text}`;
    const wanted = this.parsed.get(key) ?? parseSearchText(text, options);
    this.parsed.set(key, wanted);
    const scored = scoreAll(units, wanted, boosts);
    return {
      totalCount: countOf(scored),
      best: (count) => bestOf(scored, count),
      snippetOf: ({ segment, node }) => new Snippets(segment, wanted).of(node),
    };
  }
}
