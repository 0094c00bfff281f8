// Runs an XPath, search or rows query, and shows its results. These queries can be slow, so when the collection changes
// the user is offered to run it again, instead of it running automatically.

import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { cache } from '../api/cache.ts';
import { changeCount } from '../api/changes.ts';
import type { Variables } from '../api/client.ts';
import { go, linkWith, type ParameterValues } from '../navigation/address.ts';
import { useSignal } from '../signal.ts';
import { Failure } from '../widgets/failure.tsx';
import { FIRST_PAGE, FirstPageLink } from '../widgets/pager.tsx';

const ANSWER = 'answer';

interface Timed<Data> {
  data: Data;
  milliseconds: number;
  changesSeen: number;
}

/** Runs the user's query and times it. Pass null for `variables` while there is no query to run. */
export function useAnswer<Data>(
  variables: Variables | null,
  find: (variables: Variables, signal: AbortSignal) => Promise<Data>,
): UseQueryResult<Timed<Data>> {
  return useQuery({
    queryKey: [ANSWER, variables],
    enabled: variables !== null,
    placeholderData: keepPreviousData,
    queryFn: async ({ signal }) => {
      const [started, changesSeen] = [performance.now(), changeCount.get()];
      const data = await find(variables ?? {}, signal);
      return { data, changesSeen, milliseconds: Math.round(performance.now() - started) };
    },
  });
}

/** Runs a query by putting its parameters in the URL. If they are there already, it runs the query again. */
export function ask(values: ParameterValues): void {
  const link = linkWith({ ...values, ...FIRST_PAGE });
  if (link === linkWith({})) void cache.invalidateQueries({ queryKey: [ANSWER] });
  else go(link);
}

interface AnswerProps<Data> {
  query: UseQueryResult<Timed<Data>>;
  summary: (data: Data) => string;
  actions: (data: Data) => ReactNode;
  children: (data: Data) => ReactNode;
  /** Shown under an error's message, to point out what caused it. */
  culprit?: ReactNode;
}

export function Answer<Data>({ query, summary, actions, children, culprit }: AnswerProps<Data>): ReactNode {
  const changes = useSignal(changeCount);
  if (query.error)
    return (
      <Failure error={query.error}>
        {culprit}
        <FirstPageLink />
      </Failure>
    );
  if (!query.data) return <p className="loading">Running…</p>;
  const { data, milliseconds, changesSeen } = query.data;
  return (
    <section className="answer stack" aria-label="Results" aria-busy={query.isFetching}>
      <div className="spread">
        <h2 aria-live="polite">
          {summary(data)} <small>{milliseconds} ms</small>
        </h2>
        <div className="actions">{actions(data)}</div>
      </div>
      {changes > changesSeen && (
        <div className="notice spread">
          The collection has changed since.
          <button type="button" onClick={() => ask({})}>
            Run again
          </button>
        </div>
      )}
      {children(data)}
    </section>
  );
}
