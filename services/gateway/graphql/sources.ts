// A document arrives as a string, as base64, or as a file of a multipart request.

import type { FileUpload } from 'graphql-upload/processRequest.mjs';
import type { UploadSource } from '../../../workers/collection/write/build.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { documentTooLarge } from '../../database/write/source-checks.ts';
import type { SourceInput } from '../generated/types.ts';
import type { ServerSettings } from '../settings.ts';

/** Larger sources go into shared memory, which workers read without a copy. */
export const MIN_SHARED_BYTES = 64 * 1024;

export async function readSources(inputs: SourceInput[], settings: ServerSettings): Promise<UploadSource[]> {
  const sources: UploadSource[] = [];
  let bytes = 0;
  const decoder = new Base64Decoder(inputs);
  for (const input of inputs) {
    checkForm(input);
    const source = input.file ? await readFile(input.file, input.uri, settings) : readText(input, decoder);
    bytes += source.content.length;
    if (bytes > settings.maxRequestBytes) throw requestTooLarge(settings.maxRequestBytes);
    sources.push(source);
  }
  return sources;
}

export function requestTooLarge(limit: number): XylemError {
  return new XylemError('LIMIT_EXCEEDED', `the request is larger than ${limit} bytes (--max-request-bytes)`);
}

function checkForm({ xml, base64, file }: SourceInput): void {
  if ([xml, base64, file].filter((form) => form !== undefined && form !== null).length !== 1)
    throw new XylemError('BAD_USER_INPUT', 'a source needs exactly one of `xml`, `base64` and `file`');
}

function readText({ uri, xml, base64 }: SourceInput, decoder: Base64Decoder): UploadSource {
  if (uri === undefined || uri === null)
    throw new XylemError('BAD_USER_INPUT', 'a source given as `xml` or `base64` needs a `uri`');
  return { uri, content: xml ?? decoder.decode(base64 ?? '', uri) };
}

/** Decodes a request's sources into one buffer, since a buffer for each of thousands is slow to make and to send. */
class Base64Decoder {
  private readonly bytes: Buffer;
  private used = 0;

  constructor(inputs: SourceInput[]) {
    const room = inputs.reduce((sum, { base64 }) => sum + Buffer.byteLength(base64 ?? '', 'base64') + 2, 0);
    this.bytes = Buffer.from(allocate(room).buffer);
  }

  decode(text: string, uri: string): Uint8Array {
    const length = this.bytes.write(text, this.used, 'base64');
    // Node skips whatever is not base64, which would store a different document without a word.
    const isWhole =
      text.length % 4 === 0 && length === Buffer.byteLength(text, 'base64') && Buffer.byteLength(text) === text.length;
    const stray = isWhole ? null : /[^A-Za-z0-9+/_=\s-]|=\s*[^=\s]/.exec(text);
    if (stray)
      throw new XylemError('BAD_USER_INPUT', `the base64 of ${uri} is not valid at character ${stray.index + 1}`, {
        uri,
      });
    this.used += length;
    return new Uint8Array(this.bytes.buffer, this.used - length, length);
  }
}

/** Only a clean end of stream counts: graphql-upload fails the stream of a file that is too large or cut off. */
async function readFile(
  file: Promise<FileUpload>,
  givenUri: string | null | undefined,
  { maxDocumentBytes }: ServerSettings,
): Promise<UploadSource> {
  let uri = givenUri ?? 'the file';
  try {
    const { filename, createReadStream } = await file;
    uri = givenUri ?? filename;
    return { uri, content: joined(await createReadStream({ highWaterMark: 1 << 20 }).toArray()) };
  } catch (cause) {
    const status = cause instanceof Error && 'status' in cause ? cause.status : undefined;
    if (status === 413) throw documentTooLarge(uri, maxDocumentBytes);
    const isOurs = cause instanceof Error && ('errno' in cause || cause.name === 'ReadAfterDestroyedError');
    throw new XylemError(
      isOurs ? 'UNAVAILABLE' : 'BAD_USER_INPUT',
      `the upload of ${uri} failed: ${cause instanceof Error ? cause.message : cause}`,
      {},
      { cause },
    );
  }
}

export function allocate(length: number): Uint8Array {
  return new Uint8Array(length < MIN_SHARED_BYTES ? new ArrayBuffer(length) : new SharedArrayBuffer(length));
}

export function joined(chunks: Buffer[]): Uint8Array {
  const bytes = allocate(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
