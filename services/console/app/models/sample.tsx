import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useMemo, useState } from 'react';
import { LIVE } from '../api/cache.ts';
import { formatNumber } from '../format.ts';
import { Failure } from '../widgets/failure.tsx';
import { sampleModel } from './catalogue.ts';
import { FieldErrors } from './field-errors.tsx';
import { ListChoice } from './list-choice.tsx';
import { ObjectJson } from './object-json.tsx';
import { outlineOf, type RootFields } from './outline.ts';
import { ITEMS_OF_NESTED_LIST, pathsToValues, selectionOf } from './selections.ts';

const OBJECTS = 3;
const MAX_FIELDS = 300;

interface SampleProps {
  /** A model that the server has accepted, and its root fields. */
  source: string;
  roots: RootFields;
  /** Set while the editor holds another text, which has an error. */
  isOutdated: boolean;
}

/** The first objects of a model that need not be stored, as a client would get them. */
export function Sample({ source, roots, isOutdated }: SampleProps): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const [hidesEmpty, setHidesEmpty] = useState(false);
  const outline = useMemo(() => outlineOf(source, roots), [source, roots]);
  const list = outline.lists.find(({ field }) => field === chosen) ?? outline.lists.at(0);
  const paths = useMemo(() => (list ? pathsToValues(outline, list.type, MAX_FIELDS, true) : []), [outline, list]);
  const query = `{ list: ${list?.field}(first: ${OBJECTS}) { totalCount nodes { ${selectionOf(paths) || 'id'} } } }`;
  const sample = useQuery({
    queryKey: [LIVE, source, query],
    enabled: list !== undefined,
    placeholderData: keepPreviousData,
    queryFn: ({ signal }) => sampleModel<{ list: { totalCount: number; nodes: unknown[] } }>(source, query, signal),
  });
  if (!list) return <p className="sample card faint">No type has @from, so the model has no objects.</p>;

  const found = sample.data?.data?.list;
  return (
    <section className="sample card stack" aria-label="Sample" aria-busy={isOutdated || sample.isPlaceholderData}>
      <div className="spread">
        <h2>
          {list.field}{' '}
          {found && (
            <small>
              {found.nodes.length} of {formatNumber(found.totalCount)}
            </small>
          )}
        </h2>
        <div className="actions">
          <label>
            <input type="checkbox" checked={hidesEmpty} onChange={(event) => setHidesEmpty(event.target.checked)} />{' '}
            Hide empty fields
          </label>
          <ListChoice lists={outline.lists} chosen={list} onChoose={setChosen} />
        </div>
      </div>
      <Failure error={sample.error} />
      <FieldErrors errors={sample.data?.errors} />
      {found?.totalCount === 0 && (
        <p className="notice">
          The @from of {list.type} selects nothing. Check its collection, its names and their namespaces.
        </p>
      )}
      {paths.length === MAX_FIELDS && (
        <small>This type is large, so the sample has only {MAX_FIELDS} of its fields.</small>
      )}
      {found && <ObjectJson value={found.nodes} hidesEmpty={hidesEmpty} />}
      {found && <small>Each nested list shows its first {ITEMS_OF_NESTED_LIST} items.</small>}
    </section>
  );
}
