// The conditions of HTTP requests: https://www.rfc-editor.org/rfc/rfc9110#section-13.2.2
// Those of a write are checked in its commit, so no other write can come between the check and the write.

import { XylemError } from '../../protocol/errors.ts';

/** The ETags that a header lists, without their quotes, or `*` for any. */
export type Tags = '*' | string[];

export interface HttpConditions {
  ifMatch?: Tags;
  ifNoneMatch?: Tags;
  /** Milliseconds since 1970, in whole seconds. */
  ifUnmodifiedSince?: number;
}

export interface TaggedVersion {
  key: string;
  version: number;
  updatedAt: number;
}

/** A version's ETag. Each upload has a new key, so no tag repeats even if a URI is deleted and used again. */
export const versionTag = ({ key, version }: TaggedVersion): string => `${key}-${version}`;

/** HTTP dates have whole seconds, so a change within the same second does not count. */
export const isModifiedSince = ({ updatedAt }: TaggedVersion, time: number): boolean => updatedAt >= time + 1000;

/** Throws CONFLICT unless the conditions hold. `document` is undefined if there is none with this URI. */
export function checkConditions(conditions: HttpConditions, uri: string, document: TaggedVersion | undefined): void {
  const { ifMatch, ifNoneMatch, ifUnmodifiedSince } = conditions;
  const isListed = (tags: Tags): boolean =>
    document !== undefined && (tags === '*' || tags.includes(versionTag(document)));
  const fail = (
    header: string,
    fact = document ? `has the ETag "${versionTag(document)}"` : 'does not exist',
  ): never => {
    throw new XylemError('CONFLICT', `${header} does not hold: ${uri} ${fact}`, { uri });
  };
  if (ifMatch !== undefined) {
    if (!isListed(ifMatch)) fail('If-Match');
  } else if (ifUnmodifiedSince !== undefined && document && isModifiedSince(document, ifUnmodifiedSince)) {
    fail('If-Unmodified-Since', `was changed on ${new Date(document.updatedAt).toUTCString()}`);
  }
  if (ifNoneMatch !== undefined && isListed(ifNoneMatch)) fail('If-None-Match');
}
