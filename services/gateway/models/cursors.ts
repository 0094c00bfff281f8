// A cursor is a rank in one list, with the snapshots that decide the list's objects and their order. So paging is not
// disturbed by writes, and any gateway can go on from it. Its form is a token, a dot, and the rank.

import { hash } from 'node:crypto';
import { decodeToken, encodeToken } from '../../../workers/models/format/object-ids.ts';
import type { ListArguments } from '../../../workers/models/format/selections.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { isOwnerId } from '../../database/runtime/block-groups.ts';

/** For each collection its commit, or null if it did not exist. */
export type Commits = (string | null)[];

/** The same for lists with the same objects in the same order, whichever of them a page holds. */
export function listKeyOf(
  type: string,
  collections: string[],
  { where, search, searchOptions, orderBy, locale }: ListArguments,
): string {
  return hash(
    'sha256',
    JSON.stringify([type, collections, where, search, searchOptions, orderBy, locale]),
    'base64url',
  ).slice(0, 8);
}

export const cursorPrefixOf = (listKey: string, commits: Commits): string => `${encodeToken([listKey, ...commits])}.`;

export function parseListCursor(cursor: string, listKey: string, count: number): { commits: Commits; rank: number } {
  const [, token = '', rank] = /^([\w-]+)\.(\d{1,15})$/.exec(cursor) ?? [];
  const [key, ...commits] = decodeToken(token);
  if (typeof key === 'string' && key !== listKey)
    throw new XylemError(
      'BAD_USER_INPUT',
      'the cursor comes from a list with another `where`, `search` or order; start again from the first page',
    );
  if (key !== listKey || commits.length !== count || !commits.every((commit) => commit === null || isOwnerId(commit)))
    throw new XylemError('BAD_USER_INPUT', 'the cursor is not one that Xylem gave out');
  return { commits: commits as Commits, rank: Number(rank) };
}
