// Many documents in one body. Each is a line of JSON, and then as many bytes as that says:
//
//   {"uri":"a.xml","bytes":4}\n<a/>{"uri":"b.xml","bytes":4}\n<b/>

import { isUtf8 } from 'node:buffer';
import { type Source, XylemError } from '../database/database.ts';

export const BATCH_TYPE = 'application/vnd.xylem.batch';
const LINE_FEED = 0x0a;
/** Room for the longest URI with every character escaped. */
const MAX_HEADER_BYTES = 8192;

/** The sources are views of `body`. */
export function readBatch(body: Uint8Array): Source[] {
  const { buffer, byteOffset, length } = body;
  const bytes = Buffer.from(buffer, byteOffset, length);
  const sources: Source[] = [];
  for (let at = 0; at < length; ) {
    const refuse = (fault: string): never => {
      throw new XylemError('BAD_USER_INPUT', `document ${sources.length + 1} of the batch, at byte ${at}, ${fault}`);
    };
    const lineEnd = bytes.indexOf(LINE_FEED, at);
    const { uri, bytes: size } =
      (lineEnd >= 0 && lineEnd - at <= MAX_HEADER_BYTES && headerIn(bytes, at, lineEnd)) ||
      refuse('does not start with a line such as {"uri":"a.xml","bytes":120}');
    if (lineEnd + 1 + size > length) refuse(`has ${length - lineEnd - 1} bytes and not ${size}`);
    sources.push({ uri, content: new Uint8Array(buffer, byteOffset + lineEnd + 1, size) });
    at = lineEnd + 1 + size;
  }
  return sources;
}

function headerIn(body: Buffer, from: number, to: number): { uri: string; bytes: number } | undefined {
  const line = body.toString('utf8', from, to);
  if (line.includes('\ufffd') && !isUtf8(body.subarray(from, to))) return undefined;
  try {
    const header = JSON.parse(line);
    const isWhole = typeof header.uri === 'string' && Number.isInteger(header.bytes) && header.bytes >= 0;
    return isWhole && Object.keys(header).length === 2 ? header : undefined;
  } catch {
    return undefined;
  }
}
