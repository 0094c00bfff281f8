// ETags and the headers of conditional requests: https://www.rfc-editor.org/rfc/rfc9110#section-13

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

/** A document version's ETag. A strong ETag identifies exact bytes, so the gzip form has its own. */
export function entityTag(document: TaggedVersion, coding: 'identity' | 'gzip' = 'identity'): string {
  return `"${versionTag(document)}${coding === 'gzip' ? GZIP_SUFFIX : ''}"`;
}

/**
 * The request's preconditions, or undefined if it has none. An unreadable date is ignored, as the standard requires.
 */
export function conditionsOf({ headers }: Request): HttpConditions | undefined {
  const conditions = tagConditions(headers['if-match'], headers['if-none-match']);
  const ifUnmodifiedSince = parseHttpDate(headers['if-unmodified-since']);
  return ifUnmodifiedSince === undefined ? conditions : { ...conditions, ifUnmodifiedSince };
}

/** The preconditions in the values of If-Match and If-None-Match. */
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
 * If the client already has this version, the ETag to send with the 304. The plain ETag also matches a gzip reply,
 * because the first release used it for both, and a cache needs its own ETag back to know which copy is meant.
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

/**
 * Runs `work`, and gives a CONFLICT about a particular document the status 412, since it means that a precondition
 * failed.
 */
export async function withPreconditionStatus<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const isFailedCondition = error instanceof XylemError && error.code === 'CONFLICT' && error.details.uri;
    throw isFailedCondition ? withStatus(412, error) : error;
  }
}

/** Checks If-Match for a route whose replies have no ETag, so that only `*` can match. */
export function checkIfMatchWithoutTag({ headers }: Request): void {
  if (!listed(headers['if-match'] ?? '*').includes('*')) throw failedWithoutTag('If-Match');
}

/**
 * Checks If-Match and If-None-Match for a route without ETags. Throws if one fails. Returns false if it has sent a 304.
 */
export function checkConditionsWithoutTag(request: Request, response: Response): boolean {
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

/**
 * The version tags in a list of ETags. Weak ones are left out. The gzip suffix is dropped, because a write depends only
 * on the version, whichever coding the client read it in.
 */
function versionTagsOf(tags: string[]): Tags {
  if (tags.includes('*')) return '*';
  return tags
    .filter((tag) => tag.startsWith('"') && tag.endsWith('"'))
    .map((tag) => tag.slice(1, tag.endsWith(`${GZIP_SUFFIX}"`) ? -GZIP_SUFFIX.length - 1 : -1));
}
