// Keyword search over a snapshot: hits, facets, completions and corrections.

import { XylemError } from '../../protocol/errors.ts';
import type { Boost, SearchOptions } from '../../protocol/search-options.ts';
import type { Query } from '../../query/query.ts';
import { Boosts } from '../../search/boosts.ts';
import { type Facet, Facets } from '../../search/facets.ts';
import { bestOf, countOf, findHits, scoreAll } from '../../search/ranking.ts';
import { parseSearchText } from '../../search/search-text.ts';
import { type Completion, complete, correct } from '../../search/suggestions.ts';
import { Describer, type NodeInfo } from '../describe.ts';
import type { Snapshot } from '../snapshot.ts';
import type { Page } from './paging.ts';
import { queryOf, type XPathRequest } from './queries.ts';

/** Its XPath selects the units: the nodes that are matched and ranked, such as every paragraph. */
export interface SearchQuestion extends XPathRequest {
  text: string;
  options: SearchOptions;
}

export interface FacetRequest {
  xpath: string;
  first: number;
}

export interface SearchRequest extends SearchQuestion {
  boosts: Boost[];
  /** The facets that the query is known to ask for. Counting them now saves searching again for each. */
  facets: FacetRequest[];
  skip: number;
  count: number;
}

export interface Hit {
  node: NodeInfo;
  score: number;
  /** Its place among all the hits, from 1. */
  rank: number;
}

export interface PageOfHits extends Page<Hit> {
  /** Undefined for a facet whose XPath is wrong. Asking for it by itself gives the error. */
  facets: (Facet[] | undefined)[];
  /** The request's, with the collection's language if it named none. */
  options: SearchOptions;
}

const optionsUnder = ({ state }: Snapshot, options: SearchOptions): SearchOptions => ({
  ...options,
  language: options.language ?? state.language,
});

export function search(snapshot: Snapshot, request: SearchRequest): PageOfHits {
  const { skip, count } = request;
  const compile = (xpath: string): Query => queryOf(snapshot, { ...request, xpath });
  const options = optionsUnder(snapshot, request.options);
  const wanted = parseSearchText(request.text, options);
  const boosts = request.boosts.length > 0 ? new Boosts(request.boosts, compile) : undefined;
  const scored = scoreAll(compile(request.xpath).select(), wanted, boosts);
  const totalCount = countOf(scored);
  const describer = new Describer(snapshot);
  const items = bestOf(scored, skip + count)
    .slice(skip)
    .map((hit, index) => ({ node: describer.node(hit), score: hit.score, rank: skip + index + 1 }));
  const counter = new Facets(request.facets.length > 0 ? scored : []);
  const facets = request.facets.map(({ xpath, first }) => {
    try {
      return counter.of(compile(xpath), first);
    } catch (error) {
      if (error instanceof XylemError && error.code === 'INVALID_XPATH') return undefined;
      throw error;
    }
  });
  return { totalCount, items, facets, options, hasPreviousPage: skip > 0, hasNextPage: skip + count < totalCount };
}

export function countFacet(snapshot: Snapshot, question: SearchQuestion, { xpath, first }: FacetRequest): Facet[] {
  const query = queryOf(snapshot, { ...question, xpath });
  const wanted = parseSearchText(question.text, optionsUnder(snapshot, question.options));
  return new Facets(findHits(queryOf(snapshot, question).select(), wanted)).of(query, first);
}

export function correctSearch(snapshot: Snapshot, question: SearchQuestion): string | null {
  return correct(queryOf(snapshot, question).select(), question.text, optionsUnder(snapshot, question.options));
}

export interface CompletionRequest extends XPathRequest {
  prefix: string;
  first: number;
}

export function completeWord(snapshot: Snapshot, request: CompletionRequest): Completion[] {
  return complete(queryOf(snapshot, request).select(), request.prefix, request.first);
}
