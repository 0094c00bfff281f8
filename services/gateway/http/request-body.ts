// Reads request bodies, and checks them against the size limits both as they arrive and as they are decompressed.

import { createGunzip } from 'node:zlib';
import type { Request, Response } from 'express';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { allocate, joined, MIN_SHARED_BYTES, requestTooLarge } from '../graphql/sources.ts';
import type { ServerSettings } from '../settings.ts';
import { withStatus } from './error-replies.ts';

export interface BodyLimits {
  settings: ServerSettings;
  /** Throws if this route does not allow a body of this size. */
  checkSize?: (bytes: number) => void;
  /** Throws if the server has no room for a body of this size right now. */
  hold: (bytes: number) => void;
}

/** Throws a 415 unless the body has this media type. `what` describes the body, for the message. */
export function requireMediaType({ headers }: Request, response: Response, type: string, what: string): void {
  if (headers['content-type']?.split(';')[0].trim().toLowerCase() === type) return;
  response.set('Accept', type);
  throw withStatus(415, new XylemError('BAD_USER_INPUT', `${what} has the Content-Type ${type}`));
}

export async function readBody(request: Request, response: Response, limits: BodyLimits): Promise<Uint8Array> {
  const announced = announcedSize(request, response);
  const chunks: Buffer[] = [];
  let whole: Uint8Array | undefined;
  await streamBody(request, response, limits, (chunk, offset) => {
    if (announced === undefined) return void chunks.push(chunk);
    // When the size is known, copy each chunk straight into place, so that the body is in memory only once.
    if (chunk.length === announced && announced < MIN_SHARED_BYTES) whole = chunk;
    else {
      whole ??= allocate(announced);
      whole.set(chunk, offset);
    }
  });
  return whole ?? joined(chunks);
}

/**
 * Passes each chunk of the body to `take`, and pauses while a promise from it is pending. Rejects if the body is cut
 * off.
 */
export function streamBody(
  request: Request,
  response: Response,
  { settings: { maxRequestBytes, idleTimeoutMs }, checkSize, hold }: BodyLimits,
  take: (chunk: Buffer, offset: number) => Promise<unknown> | undefined,
): Promise<void> {
  const check = (size: number): void => {
    checkSize?.(size);
    if (size > maxRequestBytes) throw requestTooLarge(maxRequestBytes);
  };
  return new Promise((resolve, reject) => {
    check(announcedSize(request, response) ?? 0);
    // Send 100 Continue only now, so that a client that waits for it learns of a refusal before it uploads anything.
    if (request.headers.expect && request.httpVersion === '1.1') response.writeContinue();
    const gunzip = isGzipped(request, response) ? createGunzip({ chunkSize: 256 << 10 }) : undefined;
    const stream = gunzip ?? request;
    let size = 0;
    let compressedSize = 0;

    // Do not destroy the request: that would close the connection before the error reply is sent.
    const end = (error?: unknown): void => {
      clearTimeout(idle);
      stream.off('data', onData);
      gunzip?.destroy();
      if (error) reject(error);
      else resolve();
    };
    const refuse = (fault: string): void => end(new XylemError('BAD_USER_INPUT', `the body ${fault}`));
    const idle = setTimeout(() => end(stalled(idleTimeoutMs)), idleTimeoutMs);
    const onData = (chunk: Buffer): void => {
      try {
        idle.refresh();
        check(size + chunk.length);
        hold(size + chunk.length);
        const taking = take(chunk, size);
        size += chunk.length;
        if (!taking) return;
        stream.pause();
        taking.then(() => stream.resume(), end);
      } catch (error) {
        end(error);
      }
    };

    stream.on('data', onData).once('end', end);
    const checkWhole = (): unknown => request.readableEnded || refuse('was cut off; nothing was stored');
    if (request.destroyed) checkWhole();
    else request.once('close', checkWhole);
    if (!gunzip) return;
    gunzip.on('error', ({ message }) => refuse(`is not valid gzip (${message})`));
    request.pipe(gunzip);
    request.on('data', (chunk: Buffer) => {
      compressedSize += chunk.length;
      if (compressedSize > maxRequestBytes) end(requestTooLarge(maxRequestBytes));
    });
  });
}

function stalled(ms: number): XylemError {
  return withStatus(408, new XylemError('TIMEOUT', `no more of the body came for ${ms} ms (--idle-timeout-ms)`));
}

function announcedSize(request: Request, response: Response): number | undefined {
  const length = request.headers['content-length'];
  return isGzipped(request, response) || length === undefined ? undefined : Number(length);
}

function isGzipped({ headers }: Request, response: Response): boolean {
  const coding = headers['content-encoding']?.toLowerCase() || 'identity';
  if (['identity', 'gzip', 'x-gzip'].includes(coding)) return coding !== 'identity';
  response.set('Accept-Encoding', 'gzip');
  throw withStatus(415, new XylemError('BAD_USER_INPUT', `the Content-Encoding ${coding} is not supported; use gzip`));
}
