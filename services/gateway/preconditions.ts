// https://www.rfc-editor.org/rfc/rfc9110#section-13

import type { Request } from 'express';
import { type DocumentInfo, XylemError } from '../database/database.ts';
import { withStatus } from './error-replies.ts';

/** The key is new with each upload, so a tag does not come back when a URI is used again. */
export const entityTag = ({ key, version }: DocumentInfo): string => `"${key}-${version}"`;

export const isConditional = ({ headers }: Request): boolean => 'if-match' in headers || 'if-none-match' in headers;

function lists(header: string, document: DocumentInfo | null): boolean {
  return document !== null && header.split(',').some((tag) => ['*', entityTag(document)].includes(tag.trim()));
}

function failed(header: string, uri: string, document: DocumentInfo | null): XylemError {
  const actual = document ? `has the ETag ${entityTag(document)}` : 'does not exist';
  return withStatus(412, new XylemError('CONFLICT', `${header} does not hold: ${uri} ${actual}`, { uri }));
}

export function checkIfMatch({ headers }: Request, uri: string, document: DocumentInfo | null): void {
  const tags = headers['if-match'];
  if (tags !== undefined && !lists(tags, document)) throw failed('If-Match', uri, document);
}

export function isKnownToClient({ headers }: Request, document: DocumentInfo | null): boolean {
  return lists(headers['if-none-match']?.replaceAll('W/"', '"') ?? '', document);
}

export function checkWritePreconditions(request: Request, uri: string, document: DocumentInfo | null): void {
  checkIfMatch(request, uri, document);
  if (isKnownToClient(request, document)) throw failed('If-None-Match', uri, document);
}
