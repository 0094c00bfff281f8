// Answers a root list. Its matches are found once, and its page, totals and groups all come from them.

import type { SnippetPart } from '../../../search/snippets.ts';
import type { CompiledType } from '../../compiled-model.ts';
import type { RootSelection, Selected } from '../../format/selections.ts';
import { applyFilter, filterOf } from '../filters.ts';
import { fieldKeysOf, type Row, rangeOf, rowsBetween } from '../ordering.ts';
import { countOf, objectAt } from '../parts.ts';
import { ObjectSearch } from '../search/search.ts';
import type { ObjectWriter } from './object-writer.ts';
import type { Write } from './reply-writer.ts';
import { SummaryWriter } from './summary-writer.ts';

type Edge = Row & { rank: number };

export function writeConnection(
  objects: ObjectWriter,
  type: CompiledType,
  { list, below, cursorPrefix }: RootSelection & { find: 'list' },
): void {
  const { reading, reply } = objects;
  const search =
    list.search === undefined ? undefined : new ObjectSearch(reading, type, list.search, list.searchOptions);
  const candidates = search?.hits ?? reading.tables.of(type);
  const matches = list.where ? applyFilter(filterOf(reading, type, list.where), candidates) : candidates;
  const count = countOf(matches);
  const [from, to] = rangeOf(list, count);
  const summary = new SummaryWriter(reading, reply, type, matches);
  const cursorAt = (rank: number): string => `${cursorPrefix}${rank}`;

  let edges: Edge[] | undefined;
  const writePage = (write: Write<Edge>): void => {
    const keys = search && list.orderBy.length === 0 ? [search.byScore] : fieldKeysOf(reading, type, list);
    edges ??= rowsBetween(matches, keys, from, to).map(({ batch, row }, index) => ({ batch, row, rank: from + index }));
    reply.list(edges, write);
  };
  const facts = <Facts extends object>(selected: Selected[]): Write<Facts> =>
    reply.object<Facts>(
      selected,
      ({ name }) =>
        (given) =>
          reply.value(given[name as keyof Facts]),
    );
  const node = (selected: Selected[]): Write<Edge> => {
    const write = objects.of(type, selected);
    return ({ batch, row }) => write(objectAt(batch, row));
  };
  const edgeField = ({ name, below: inner }: Selected): Write<Edge> => {
    if (name === 'node') return node(inner);
    if (name === 'cursor') return ({ rank }) => reply.value(cursorAt(rank));
    if (!search) return () => reply.write('null');
    if (name === 'score') return (edge) => reply.value(search.scoreOf(edge));
    const writePart = facts<SnippetPart>(inner);
    return ({ batch, row }) => reply.list(search.snippetOf(objectAt(batch, row)), writePart);
  };
  const writeField = (field: Selected): void => {
    if (field.name === 'totalCount') reply.value(count);
    else if (field.name === 'nodes') writePage(node(field.below));
    else if (field.name === 'edges') writePage(reply.object(field.below, edgeField));
    else if (field.name === 'groups') summary.writeGroups(field);
    else if (field.name !== 'pageInfo') summary.writeTotals(field);
    else
      facts(field.below)({
        hasPreviousPage: from > 0,
        hasNextPage: to < count,
        startCursor: from < to ? cursorAt(from) : null,
        endCursor: from < to ? cursorAt(to - 1) : null,
      });
  };
  reply.object<void>(below, (field) => () => writeField(field))();
}
