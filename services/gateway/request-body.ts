// The body of a plain HTTP upload.

import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Request, Response } from 'express';
import { XylemError } from '../database/database.ts';
import { documentTooLarge } from '../database/source-checks.ts';
import { withStatus } from './error-replies.ts';
import type { Context } from './models.ts';
import { allocate, joined, requestTooLarge } from './sources.ts';

/** A client that sent `Expect: 100-continue` waits for this, and so hears of a refusal before it has sent anything. */
export function inviteBody(request: Request, response: Response): void {
  if (request.headers.expect && request.httpVersion === '1.1') response.writeContinue();
}

export async function readBody(
  request: Request,
  response: Response,
  uri: string,
  { settings: { maxDocumentBytes, maxRequestBytes } }: Context,
): Promise<Uint8Array> {
  const checkSize = (size: number): void => {
    if (size > maxDocumentBytes) throw documentTooLarge(uri, maxDocumentBytes);
    if (size > maxRequestBytes) throw requestTooLarge(maxRequestBytes);
  };
  const isGzip = isGzipped(request);
  const announced = isGzip ? 0 : Number(request.headers['content-length'] ?? 0);
  checkSize(announced);
  inviteBody(request, response);

  // With the size known, chunks go straight to their place, and the document is in memory once.
  const whole = announced > 0 ? allocate(announced) : undefined;
  const chunks: Buffer[] = [];
  const stream = isGzip ? inflate(request, maxRequestBytes) : request;
  let size = 0;
  try {
    // Destroying the request would close the connection before the reply.
    for await (const chunk of stream.iterator({ destroyOnReturn: isGzip })) {
      checkSize(size + chunk.length);
      if (whole) whole.set(chunk, size);
      else chunks.push(chunk);
      size += chunk.length;
    }
  } catch (cause) {
    if (cause instanceof XylemError) throw cause;
    const fault =
      request.destroyed && !request.complete ? 'was cut off' : `is not valid gzip (${(cause as Error).message})`;
    throw new XylemError('BAD_USER_INPUT', `the upload of ${uri} ${fault}; nothing was stored`, { uri });
  }
  return whole ?? joined(chunks);
}

function isGzipped({ headers }: Request): boolean {
  const coding = headers['content-encoding']?.toLowerCase() || 'identity';
  if (['identity', 'gzip', 'x-gzip'].includes(coding)) return coding !== 'identity';
  throw withStatus(415, new XylemError('BAD_USER_INPUT', `the Content-Encoding ${coding} is not supported; use gzip`));
}

function inflate(request: Request, maxRequestBytes: number): Readable {
  const gunzip = createGunzip({ chunkSize: 256 << 10 });
  let received = 0;
  request.on('data', (chunk: Buffer) => {
    received += chunk.length;
    if (received > maxRequestBytes) gunzip.destroy(requestTooLarge(maxRequestBytes));
  });
  if (request.destroyed) return gunzip.destroy(new Error('aborted'));
  return request.once('error', (error) => gunzip.destroy(error)).pipe(gunzip);
}
