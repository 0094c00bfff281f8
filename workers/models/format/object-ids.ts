// The id of a model's object: a JSON array in base64url. Clients keep ids, so their form must not change.

import { XylemError } from '../../protocol/errors.ts';

/** A stored node, named so that edits elsewhere do not matter. `key` and `serial` are as in an XmlNode's id. */
export interface NodeIdentity {
  collection: string;
  uri: string;
  key: string;
  serial: number;
}

export interface ObjectIdentity extends NodeIdentity {
  type: string;
}

export const encodeToken = (parts: unknown[]): string => Buffer.from(JSON.stringify(parts)).toString('base64url');

/** Empty if it is no token. */
export function decodeToken(token: string): unknown[] {
  try {
    const parts: unknown = JSON.parse(Buffer.from(token, 'base64url').toString());
    return Array.isArray(parts) ? parts : [];
  } catch {
    return [];
  }
}

export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isString = (value: unknown): value is string => typeof value === 'string';

export const writeObjectId = (type: string, { collection, uri, key, serial }: NodeIdentity): string =>
  encodeToken(['o', type, collection, uri, key, serial]);

export function parseObjectId(id: string): ObjectIdentity {
  const [mark, type, collection, uri, key, serial] = decodeToken(id);
  if (mark === 'o' && isString(type) && isString(collection) && isString(uri) && isString(key) && isCount(serial))
    return { type, collection, uri, key, serial };
  throw new XylemError('BAD_USER_INPUT', "this is not the id of a model's object");
}
