import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { StoredView } from '../../../database/catalog/views.ts';
import { badCursor, parseRankCursor, type RankCursor, writeRankCursor } from './ids-and-cursors.ts';

/** A view's cursor is its revision followed by a cursor for each mapping, since each mapping has its own snapshot. */
export function writeViewCursor({ revision }: StoredView, commits: string[], rank: number): string {
  return [revision, ...commits.map((commit) => writeRankCursor({ commit, rank }))].join('.');
}

export function parseViewCursor(view: StoredView, token: string): RankCursor[] {
  const [revision, ...rest] = token.split('.');
  const cursors = rest.map(parseRankCursor);
  if (cursors.length > 0 && revision !== view.revision)
    throw new XylemError('BAD_USER_INPUT', 'the cursor is from another view, or from before this one was replaced');
  if (cursors.length !== view.mappings.length) throw badCursor();
  return cursors;
}
