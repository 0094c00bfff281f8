// Encodes and decodes ids and cursors, which are JSON arrays in base64url. Clients keep ids, so their form must not
// change.

import type { NodeIdentity } from '../../../../workers/collection/read/queries.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { FeedPosition } from '../../../database/history/feed.ts';
import { isOwnerId } from '../../../database/runtime/block-groups.ts';
import type { Basis } from '../../../database/xquery/xquery-runner.ts';

function encode(fields: unknown[]): string {
  return Buffer.from(JSON.stringify(fields)).toString('base64url');
}

function decode(token: string): unknown[] {
  try {
    const fields: unknown = JSON.parse(Buffer.from(token, 'base64url').toString());
    return Array.isArray(fields) ? fields : [];
  } catch {
    return [];
  }
}

/** One version of a document. `key` distinguishes it from the same version of a deleted document with the same URI. */
interface Version {
  key: string;
  version: number;
}

/** With `fixed`, the id refers to that version. Otherwise it refers to whichever version is current. */
export function documentId(collection: string, uri: string, fixed?: Version): string {
  return encode(['d', collection, uri, ...(fixed ? [fixed.key, fixed.version] : [])]);
}

export function nodeId(collection: string, { uri, key, serial }: NodeIdentity, version?: number): string {
  return encode(['n', collection, uri, key, serial, ...(version === undefined ? [] : [version])]);
}

export function parseNodeId(id: string): NodeIdentity & { collection: string; version?: number } {
  const [type, collection, uri, key, serial, version] = decode(id);
  if (
    type !== 'n' ||
    typeof collection !== 'string' ||
    typeof uri !== 'string' ||
    !isOwnerId(key) ||
    typeof serial !== 'number' ||
    (version !== undefined && !isCount(version))
  ) {
    throw new XylemError('BAD_USER_INPUT', 'this is not the id of an XmlNode');
  }
  return { collection, uri, key, serial, version };
}

export interface Cursor {
  commit: string;
  segment: string;
  node: number;
  /** For a connection that starts from a node, such as `children`: that node's position in the cursor's snapshot. */
  origin?: number;
}

export function writeCursor({ commit, segment, node, origin }: Cursor): string {
  return encode([commit, segment, node, ...(origin === undefined ? [] : [origin])]);
}

export function badCursor(): XylemError {
  return new XylemError('BAD_USER_INPUT', 'the cursor is not one that this connection gave out');
}

export function parseCursor(token: string): Cursor {
  const [commit, segment, node, origin] = decode(token);
  if (
    !isOwnerId(commit) ||
    !isOwnerId(segment) ||
    typeof node !== 'number' ||
    (origin !== undefined && typeof origin !== 'number')
  ) {
    throw badCursor();
  }
  return { commit, segment, node, origin };
}

/** A position in a ranked list: the next page starts after the first `rank` results. */
export interface RankCursor {
  commit: string;
  rank: number;
}

export function writeRankCursor({ commit, rank }: RankCursor): string {
  return encode([commit, rank]);
}

export function parseRankCursor(token: string): RankCursor {
  const [commit, rank] = decode(token);
  if (!isOwnerId(commit) || !isCount(rank)) throw badCursor();
  return { commit, rank };
}

/** A position in the result of an XQuery. The next page is made by running the query again, on the same basis. */
export interface ItemCursor {
  basis: Basis;
  rank: number;
}

/** The latest time that a JavaScript Date can hold. */
const MAX_TIME = 8.64e15;

export function writeItemCursor({ basis: { now, modules, commits }, rank }: ItemCursor): string {
  return encode(['x', rank, now, modules, ...commits]);
}

export function parseItemCursor(token: string): ItemCursor {
  const [type, rank, now, modules, ...commits] = decode(token);
  const isCommit = (value: unknown): value is string | null => value === null || isOwnerId(value);
  const isPin = (value: unknown): value is Basis['commits'][0] =>
    Array.isArray(value) && typeof value[0] === 'string' && isCommit(value[1]);
  if (type !== 'x' || !isCount(rank) || !isCount(now) || now > MAX_TIME || !isCommit(modules)) throw badCursor();
  if (!commits.every(isPin) || new Map(commits).size < commits.length) throw badCursor();
  return { basis: { now, modules, commits }, rank };
}

export function writeFeedCursor(collection: string, { log, index }: FeedPosition): string {
  return encode(['c', collection, log, index]);
}

export function parseFeedCursor(collection: string, token: string): FeedPosition {
  const [type, own, log, index] = decode(token);
  if (type === 'c' && own === collection && isCount(log) && log > 0 && isCount(index)) return { log, index };
  throw new XylemError('BAD_USER_INPUT', 'the cursor is not one that this feed gave out');
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
}
