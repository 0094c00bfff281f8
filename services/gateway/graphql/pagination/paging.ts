import type { Page, PageRequest } from '../../../../workers/collection/read/paging.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { type Cursor, parseCursor } from './ids-and-cursors.ts';

const DEFAULT_PAGE_SIZE = 100;

export interface PageArguments {
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
}

export function checkPageSize(name: string, size: number | null | undefined, limit: number): number | undefined {
  if (size === null || size === undefined) return undefined;
  if (size < 0) throw new XylemError('BAD_USER_INPUT', `${name} cannot be negative`);
  if (size > limit)
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `a page holds at most ${limit} nodes (--max-page-size), and ${name} is ${size}`,
    );
  return size;
}

export const defaultPageSize = (limit: number): number => Math.min(DEFAULT_PAGE_SIZE, limit);

/** Checks the paging arguments. The returned `cursor` is `after` or else `before`, and tells which snapshot to read. */
export function readPageArguments(
  args: PageArguments,
  limit: number,
): { page: PageRequest; cursor: Cursor | undefined } {
  const [after, before] = [args.after, args.before].map((token) => (token ? parseCursor(token) : undefined));
  if (after && before && after.commit !== before.commit) {
    throw new XylemError('BAD_USER_INPUT', '`after` and `before` come from different snapshots');
  }
  const page: PageRequest = {
    first: checkPageSize('first', args.first, limit),
    last: checkPageSize('last', args.last, limit),
    after,
    before,
  };
  if (page.first === undefined && page.last === undefined)
    page[before && !after ? 'last' : 'first'] = defaultPageSize(limit);
  return { page, cursor: after ?? before };
}

export interface PageInfo {
  hasPreviousPage: boolean;
  hasNextPage: boolean;
  startCursor: string | null;
  endCursor: string | null;
}

export function pageInfoOf<Item>(
  { items, hasPreviousPage, hasNextPage }: Page<Item>,
  cursorOf: (item: Item) => string,
): PageInfo {
  const isEmpty = items.length === 0;
  return {
    hasPreviousPage,
    hasNextPage,
    startCursor: isEmpty ? null : cursorOf(items[0]),
    endCursor: isEmpty ? null : cursorOf(items[items.length - 1]),
  };
}
