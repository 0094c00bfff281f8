import type { ReactNode } from 'react';
import type { Connection } from '../api/client.ts';
import { formatNumber } from '../format.ts';
import { go, linkWith, useAddress } from '../navigation/address.ts';

export const FIRST_PAGE = { after: null, skipped: null };

/** Maps each page's URL to that of the page before it, because not every connection can page backwards. */
const pagesBefore = new Map<string, string>();

export function Pager({ page }: { page: Connection<unknown> }): ReactNode {
  const { parameters } = useAddress();
  const skipped = Number(parameters.get('skipped')) || 0;
  const isFirst = !parameters.has('after');
  if (isFirst && !page.pageInfo.hasNextPage) return null;
  const previous = pagesBefore.get(location.hash);
  const goOn = (): void => {
    const here = location.hash;
    go(linkWith({ after: page.pageInfo.endCursor, skipped: skipped + page.nodes.length }));
    pagesBefore.set(location.hash, here);
  };
  return (
    <nav className="pager" aria-label="Pages">
      <span>
        {formatNumber(skipped + 1)}–{formatNumber(skipped + page.nodes.length)} of {formatNumber(page.totalCount)}
      </span>
      <button type="button" disabled={isFirst} onClick={() => go(previous ?? linkWith(FIRST_PAGE))}>
        {isFirst || previous ? 'Previous' : 'First'}
      </button>
      <button type="button" disabled={!page.pageInfo.hasNextPage} onClick={goOn}>
        Next
      </button>
    </nav>
  );
}

/** A link to show when a later page fails, since its cursor may have expired. */
export function FirstPageLink(): ReactNode {
  return useAddress().parameters.has('after') && <a href={linkWith(FIRST_PAGE)}>Go to the first page</a>;
}
