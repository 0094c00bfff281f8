// A model's objects as a table. The list, the columns, the filters, the order and the page are all in the address.

import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useMemo } from 'react';
import { LIVE } from '../api/cache.ts';
import type { Connection } from '../api/client.ts';
import { dataOf } from '../api/errors.ts';
import { formatNumber } from '../format.ts';
import { go, linkWith, type ParameterValues, useAddress } from '../navigation/address.ts';
import { splitPair } from '../results/scope.tsx';
import { useDraft } from '../widgets/drafts.ts';
import { Empty } from '../widgets/empty.tsx';
import { Failure, Waiting } from '../widgets/failure.tsx';
import { Form } from '../widgets/form.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { FIRST_PAGE, FirstPageLink, Pager } from '../widgets/pager.tsx';
import { askModel, type ServedModel } from './catalogue.ts';
import { ColumnChoice } from './column-choice.tsx';
import { type Column, cellOf, columnsOf, conditionOf, nestedUnder } from './columns.ts';
import { FieldErrors } from './field-errors.tsx';
import { ListChoice } from './list-choice.tsx';
import { ObjectDetails } from './object-details.tsx';
import { ObjectTable, type TableObject } from './object-table.tsx';
import { type Outline, outlineOf, ROOT_FIELDS, type RootList } from './outline.ts';
import { selectionOf } from './selections.ts';

const PAGE_SIZE = 25;
const USUAL_COLUMNS = 8;
const MAX_COLUMNS = 5000;
const COLUMNS_PROBED = 100;
const OBJECTS_PROBED = 5;

const show = (values: ParameterValues): void => go(linkWith({ ...values, ...FIRST_PAGE }));

/** `children` are more buttons. */
export function ObjectsView({ model, children }: { model: ServedModel; children?: ReactNode }): ReactNode {
  const { parameters } = useAddress();
  const outline = useQuery({
    queryKey: ['outline', model],
    placeholderData: keepPreviousData,
    structuralSharing: false,
    queryFn: async ({ signal }) => outlineOf(model.source, dataOf(await askModel(model, ROOT_FIELDS, {}, signal), 200)),
  });
  if (!outline.data) return <Waiting for={outline} />;
  const { lists } = outline.data;
  const list = lists.find(({ field }) => field === parameters.get('list')) ?? lists.at(0);
  if (list)
    return (
      <ObjectList key={list.field} model={model} outline={outline.data} list={list}>
        {children}
      </ObjectList>
    );
  return (
    <Empty icon="table" title="This model has no objects">
      <p>None of its types has @from.</p>
    </Empty>
  );
}

/** Of a type with many fields, the first few that the first objects have values for. Undefined until that is known. */
function useUsualColumns(model: ServedModel, outline: Outline, list: RootList): Column[] | undefined {
  const all = useMemo(() => columnsOf(outline, list.type, COLUMNS_PROBED), [outline, list]);
  const query = `{ list: ${list.field}(first: ${OBJECTS_PROBED}) { nodes { ${selectionOf(all.map(({ path }) => path))} } } }`;
  const probe = useQuery({
    queryKey: [model.url, query],
    enabled: all.length > USUAL_COLUMNS,
    placeholderData: keepPreviousData,
    queryFn: ({ signal }) => askModel<{ list: { nodes: unknown[] } }>(model, query, {}, signal),
  });
  if (all.length <= USUAL_COLUMNS) return all;
  if (probe.isPending) return undefined;
  const filled = all.filter((column) => probe.data?.data?.list.nodes.some((object) => cellOf(object, column) !== ''));
  return (filled.length > 0 ? filled : all).slice(0, USUAL_COLUMNS);
}

const pageQuery = ({ type, field }: RootList, columns: Column[], isOrdered: boolean): string => `query Objects(
  $where: ${type}Filter, $search: String, ${isOrdered ? `$orderBy: [${type}Order!], ` : ''}$after: String
) {
  ${field}(where: $where, search: $search, ${isOrdered ? 'orderBy: $orderBy, ' : ''}first: ${PAGE_SIZE}, after: $after) {
    totalCount
    nodes { id ${selectionOf(columns.map(({ path }) => path))} _document { collection uri } }
    pageInfo { hasNextPage endCursor }
  }
}`;

interface ObjectListProps {
  model: ServedModel;
  outline: Outline;
  list: RootList;
  children: ReactNode;
}

function ObjectList({ model, outline, list, children }: ObjectListProps): ReactNode {
  const { parameters } = useAddress();
  const [search, setSearch] = useDraft(parameters.get('search') ?? '');
  const all = useMemo(() => columnsOf(outline, list.type, MAX_COLUMNS), [outline, list]);
  const usual = useUsualColumns(model, outline, list);

  // Only the model's own names get into the query. Whatever else the address holds is a variable's value, or ignored.
  const filters = new Map(parameters.getAll('where').map(splitPair));
  const filtered = all.filter(({ name }) => filters.get(name));
  const [orderedBy, direction] = splitPair(parameters.get('order') ?? '');
  const ordered = all.find(({ name, field }) => name === orderedBy && !field.isList);
  const chosen = parameters.has('column') ? parameters.getAll('column') : usual?.map(({ name }) => name);
  const inUse = ordered ? [...filtered, ordered] : filtered;
  const columns = all.filter((column) => chosen?.includes(column.name) || inUse.includes(column));
  const query = pageQuery(list, columns, ordered !== undefined);
  const variables = {
    where:
      filtered.length > 0
        ? { and: filtered.map((column) => conditionOf(column, filters.get(column.name) as string)) }
        : null,
    search: parameters.get('search'),
    orderBy: ordered ? [nestedUnder(ordered, direction === 'DESC' ? 'DESC' : 'ASC')] : null,
    after: parameters.get('after'),
  };
  const answer = useQuery({
    queryKey: [LIVE, model, query, variables],
    enabled: chosen !== undefined,
    placeholderData: keepPreviousData,
    queryFn: ({ signal }) => askModel<Record<string, Connection<TableObject>>>(model, query, variables, signal),
  });
  const page = answer.data?.data?.[list.field];

  const filter = (name: string, typed: string): void =>
    show({ where: [...new Map(filters).set(name, typed)].filter(([, text]) => text).map((pair) => pair.join('=')) });

  return (
    <section className="answer objects stack" aria-label="Objects" aria-busy={answer.isPlaceholderData}>
      <div className="spread">
        <Form className="actions" onSubmit={() => show({ search: search.trim() })}>
          <ListChoice
            lists={outline.lists}
            chosen={list}
            onChoose={(field) => show({ list: field, column: null, where: null, order: null, search: null })}
          />
          <input
            type="search"
            aria-label="Search"
            placeholder="Search"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
          />
          <h2 aria-live="polite">
            {list.field} {page && <small>{formatNumber(page.totalCount)}</small>}
          </h2>
        </Form>
        <div className="actions">
          {children}
          <GraphiqlLink under={model.url} query={query} variables={variables} />
        </div>
      </div>
      <ColumnChoice
        all={all}
        shown={columns}
        inUse={inUse}
        onChange={(shown) => go(linkWith({ column: shown.map(({ name }) => name) }))}
      />
      <Failure error={answer.error}>
        <FirstPageLink />
      </Failure>
      <FieldErrors errors={answer.data?.errors} />
      {chosen ? (
        <ObjectTable
          columns={columns}
          objects={page?.nodes ?? []}
          filters={filters}
          onFilter={filter}
          order={ordered && { column: ordered, isDescending: direction === 'DESC' }}
          onOrder={(order) => show({ order: order && `${order.column.name}=${order.isDescending ? 'DESC' : 'ASC'}` })}
          details={({ id }) => <ObjectDetails model={model} outline={outline} type={list.type} id={id} />}
        />
      ) : (
        <p className="loading">Loading…</p>
      )}
      {page?.totalCount === 0 && <p className="faint">No object matches.</p>}
      {page && <Pager page={page} />}
    </section>
  );
}
