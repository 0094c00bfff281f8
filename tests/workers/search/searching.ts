import { Query } from '../../../workers/query/query.ts';
import { bestOf, scoreAll } from '../../../workers/search/ranking.ts';
import { parseSearchText } from '../../../workers/search/search-text.ts';
import { Snippets } from '../../../workers/search/snippets.ts';
import { documentsOf, NO_BINDINGS } from '../../support/in-memory.ts';

/** Every hit, best first. Its snippet has the matches in brackets. */
export function search(segment, text, within = '/*', options = {}) {
  const wanted = parseSearchText(text, options);
  const snippets = new Snippets(segment, wanted);
  const units = new Query(within, NO_BINDINGS, documentsOf(segment)).select();
  return bestOf(scoreAll(units, wanted), 10_000).map(({ node, score }) => ({
    score,
    place: segment.nodes.ssord(node),
    text: segment.values.string(node),
    snippet: snippets
      .of(node)
      .map((part) => (part.matched ? `[${part.text}]` : part.text))
      .join(''),
  }));
}
