// Parses a request body that holds many documents. Each is a line of JSON, followed by as many bytes as that gives:
//
//   {"uri":"a.xml","bytes":4}\n<a/>{"uri":"b.xml","bytes":4}\n<b/>
//
// The line may also have `ifMatch` and `ifNoneMatch`, written like those headers, and `importedFrom`.

import { isUtf8 } from 'node:buffer';
import type { UploadSource } from '../../../../workers/collection/write/build.ts';
import type { DocumentTerms } from '../../../../workers/collection/write/operations.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { tagConditions } from '../preconditions.ts';
import { isFolderName } from './import-route.ts';

export const BATCH_TYPE = 'application/vnd.xylem.batch';
const LINE_FEED = 0x0a;
/** Room for the longest URI and folder with every character escaped. */
const MAX_HEADER_BYTES = 16_384;

interface Header {
  uri: string;
  bytes: number;
  ifMatch?: string;
  ifNoneMatch?: string;
  importedFrom?: string;
}

const isText = (value: unknown): boolean => typeof value === 'string';
const FIELD_CHECKS = new Map<string, (value: unknown) => boolean>([
  ['uri', isText],
  ['bytes', (value) => Number.isInteger(value) && (value as number) >= 0],
  ['ifMatch', isText],
  ['ifNoneMatch', isText],
  ['importedFrom', isFolderName],
]);

/** Splits a batch into its documents. Their contents are views of `body`, not copies. */
export function readBatch(body: Uint8Array): { sources: UploadSource[]; terms: Map<string, DocumentTerms> } {
  const { buffer, byteOffset, length } = body;
  const bytes = Buffer.from(buffer, byteOffset, length);
  const sources: UploadSource[] = [];
  const terms = new Map<string, DocumentTerms>();
  let last: { header: Header; terms: DocumentTerms } | undefined;
  for (let at = 0; at < length; ) {
    const refuse = (fault: string): never => {
      throw new XylemError('BAD_USER_INPUT', `document ${sources.length + 1} of the batch, at byte ${at}, ${fault}`);
    };
    const lineEnd = bytes.indexOf(LINE_FEED, at);
    const header =
      (lineEnd >= 0 && lineEnd - at <= MAX_HEADER_BYTES && headerIn(bytes, at, lineEnd)) ||
      refuse('does not start with a line such as {"uri":"a.xml","bytes":120}');
    const { uri, bytes: size } = header;
    if (lineEnd + 1 + size > length) refuse(`has ${length - lineEnd - 1} bytes and not ${size}`);
    sources.push({ uri, content: new Uint8Array(buffer, byteOffset + lineEnd + 1, size) });
    if (header.ifMatch !== undefined || header.ifNoneMatch !== undefined || header.importedFrom !== undefined) {
      // Consecutive documents usually have the same terms. Sharing one object means that it is copied to the worker
      // once.
      if (!last || !haveSameTerms(last.header, header)) last = { header, terms: termsOf(header) };
      terms.set(uri, last.terms);
    }
    at = lineEnd + 1 + size;
  }
  return { sources, terms };
}

function termsOf({ ifMatch, ifNoneMatch, importedFrom }: Header): DocumentTerms {
  return { conditions: tagConditions(ifMatch, ifNoneMatch), importedFrom };
}

function haveSameTerms(a: Header, b: Header): boolean {
  return a.ifMatch === b.ifMatch && a.ifNoneMatch === b.ifNoneMatch && a.importedFrom === b.importedFrom;
}

function headerIn(body: Buffer, from: number, to: number): Header | undefined {
  const line = body.toString('utf8', from, to);
  if (line.includes('\ufffd') && !isUtf8(body.subarray(from, to))) return undefined;
  try {
    const header = JSON.parse(line);
    const isWhole = 'uri' in header && 'bytes' in header;
    return isWhole && Object.keys(header).every((name) => FIELD_CHECKS.get(name)?.(header[name])) ? header : undefined;
  } catch {
    return undefined;
  }
}
