// Carries values that a worker has written as JSON past GraphQL's execution, which would need them decoded. The
// resolver gives a stand-in, and the value takes its place in the finished result.

import { type GraphQLResolveInfo, responsePathAsArray } from 'graphql';
import type { EncodedJson } from '../../../workers/protocol/encoded-json.ts';
import type { Reader } from '../../database/read/reader.ts';

/** `jsonInTurns` writes it as it is. */
export class EncodedValue {
  readonly pieces: Uint8Array[];

  constructor({ pieces }: EncodedJson) {
    this.pieces = pieces;
  }
}

type Container = Record<string | number, unknown> | null | undefined;

const setAside = new WeakMap<Reader, { path: (string | number)[]; value: EncodedValue }[]>();

/** Call it before executing a request, if its result will go through `restoreEncodedValues` and `jsonInTurns`. */
export function acceptEncodedValues(reader: Reader): void {
  setAside.set(reader, []);
}

/** What the resolver of a String or JSON field returns for an encoded value. */
export function resolveEncoded<Value>(encoded: EncodedJson, reader: Reader, { path }: GraphQLResolveInfo): Value | '' {
  const values = setAside.get(reader);
  if (!values) return JSON.parse(Buffer.concat(encoded.pieces).toString());
  values.push({ path: responsePathAsArray(path), value: new EncodedValue(encoded) });
  return '';
}

/** Puts the values in the place of their stand-ins, and says whether there were any. */
export function restoreEncodedValues(data: Container, reader: Reader): boolean {
  const values = setAside.get(reader) ?? [];
  for (const { path, value } of values) {
    // An error in another field may have replaced one of the parents with null.
    const parent = path.slice(0, -1).reduce((outer, key) => outer?.[key] as Container, data);
    if (parent) parent[path[path.length - 1]] = value;
  }
  return values.length > 0;
}
