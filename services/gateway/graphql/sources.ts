// Reads uploaded documents from GraphQL arguments. Each comes as a string, as base64, or as a file in a multipart
// request.

import type { FileUpload } from 'graphql-upload/processRequest.mjs';
import type { UploadSource } from '../../../workers/collection/write/build.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { documentTooLarge } from '../../database/write/source-checks.ts';
import type { SourceInput } from '../generated/types.ts';
import type { ServerSettings } from '../settings.ts';

/** Sources of this size or more are put in shared memory, which workers can read without a copy. */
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

/**
 * Decodes all of a request's base64 sources into one buffer. Thousands of small buffers are slow to allocate and send.
 */
class Base64Decoder {
  private readonly bytes: Buffer;
  private used = 0;

  constructor(inputs: SourceInput[]) {
    const room = inputs.reduce((sum, { base64 }) => sum + Buffer.byteLength(base64 ?? '', 'base64') + 2, 0);
    this.bytes = Buffer.from(allocate(room).buffer);
  }

  decode(text: string, uri: string): Uint8Array {
    const length = this.bytes.write(text, this.used, 'base64');
    // Node silently skips characters that are not base64, which would store a different document.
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

/** Reads an uploaded file to its end. graphql-upload makes the stream fail if the file is too large or cut off. */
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
