// The headers of conditional requests: https://www.rfc-editor.org/rfc/rfc9110#section-13

import type { Request, Response } from 'express';
import {
  type HttpConditions,
  isModifiedSince,
  type TaggedVersion,
  type Tags,
  versionTag,
} from '../../../workers/collection/format/preconditions.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { withStatus } from './error-replies.ts';
import { parseHttpDate } from './http-date.ts';

const GZIP_SUFFIX = '-gzip';

/** A strong tag stands for one sequence of bytes, so a reply in gzip has its own. */
export function entityTag(document: TaggedVersion, coding: 'identity' | 'gzip' = 'identity'): string {
  return `"${versionTag(document)}${coding === 'gzip' ? GZIP_SUFFIX : ''}"`;
}

/** Undefined if the request has none. A date that cannot be read is ignored, as the standard says. */
export function conditionsOf({ headers }: Request): HttpConditions | undefined {
  const conditions = tagConditions(headers['if-match'], headers['if-none-match']);
  const ifUnmodifiedSince = parseHttpDate(headers['if-unmodified-since']);
  return ifUnmodifiedSince === undefined ? conditions : { ...conditions, ifUnmodifiedSince };
}

/** From the values of the two headers. */
export function tagConditions(
  ifMatch: string | undefined,
  ifNoneMatch: string | undefined,
): HttpConditions | undefined {
  if (ifMatch === undefined && ifNoneMatch === undefined) return undefined;
  return {
    ifMatch: ifMatch === undefined ? undefined : versionTagsOf(listed(ifMatch)),
    ifNoneMatch: ifNoneMatch === undefined ? undefined : versionTagsOf(listed(ifNoneMatch).map(asStrong)),
  };
}

/**
 * If the client has this version already, the tag for a 304. The plain tag also counts for gzip, because the first
 * release gave it out for both, and a cache that stored it so must get it back to know which copy is meant.
 */
export function tagKnownToClient(
  { headers }: Request,
  document: TaggedVersion,
  coding: 'identity' | 'gzip',
): string | undefined {
  const own = entityTag(document, coding);
  if (headers['if-none-match'] === undefined) {
    const since = parseHttpDate(headers['if-modified-since']);
    return since !== undefined && !isModifiedSince(document, since) ? own : undefined;
  }
  const known = listed(headers['if-none-match']).map(asStrong);
  return known.includes('*') ? own : [own, entityTag(document)].find((tag) => known.includes(tag));
}

/** A conflict over one document, in a request that has conditions, is one of them failing. */
export async function withPreconditionStatus<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const isFailedCondition = error instanceof XylemError && error.code === 'CONFLICT' && error.details.uri;
    throw isFailedCondition ? withStatus(412, error) : error;
  }
}

/** For an address whose replies have no tag, so that only `*` can match. */
export function checkIfMatchWithoutTag({ headers }: Request): void {
  if (!listed(headers['if-match'] ?? '*').includes('*')) throw failedWithoutTag('If-Match');
}

/** The same for both headers. Throws if a condition fails, and is false if it has answered with 304. */
export function passesWithoutTag(request: Request, response: Response): boolean {
  checkIfMatchWithoutTag(request);
  if (request.headers['if-none-match'] !== '*') return true;
  if (request.method !== 'GET' && request.method !== 'HEAD') throw failedWithoutTag('If-None-Match');
  response.status(304).end();
  return false;
}

function failedWithoutTag(header: string): XylemError {
  return withStatus(412, new XylemError('CONFLICT', `${header} does not hold: this address has no ETag`));
}

const listed = (header: string): string[] => header.split(',').map((tag) => tag.trim());

const asStrong = (tag: string): string => tag.replace(/^W\//, '');

/** Weak tags are left out. A write is about the version, whichever coding the client read it in. */
function versionTagsOf(tags: string[]): Tags {
  if (tags.includes('*')) return '*';
  return tags
    .filter((tag) => tag.startsWith('"') && tag.endsWith('"'))
    .map((tag) => tag.slice(1, tag.endsWith(`${GZIP_SUFFIX}"`) ? -GZIP_SUFFIX.length - 1 : -1));
}
