// Request bodies, counted against the limits as they arrive and as they are inflated.

import { createGunzip } from 'node:zlib';
import type { Request, Response } from 'express';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { allocate, joined, MIN_SHARED_BYTES, requestTooLarge } from '../graphql/sources.ts';
import type { ServerSettings } from '../settings.ts';
import { withStatus } from './error-replies.ts';

export interface BodyLimits {
  settings: ServerSettings;
  /** Throws if the body may not be this large. */
  checkSize?: (bytes: number) => void;
  /** Throws if there is no room for so much now. */
  hold: (bytes: number) => void;
}

/** `what` is what such a body holds, for the message. */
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
    // With the size known, chunks go straight to their place, and the body is in memory once.
    if (chunk.length === announced && announced < MIN_SHARED_BYTES) whole = chunk;
    else {
      whole ??= allocate(announced);
      whole.set(chunk, offset);
    }
  });
  return whole ?? joined(chunks);
}

/** Resolves only if the body came to its proper end. While a promise from `take` is pending, no more is read. */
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
    // A client that waits for this hears of a refusal before it has sent anything.
    if (request.headers.expect && request.httpVersion === '1.1') response.writeContinue();
    const gunzip = isGzipped(request, response) ? createGunzip({ chunkSize: 256 << 10 }) : undefined;
    const stream = gunzip ?? request;
    let size = 0;
    let compressedSize = 0;

    // The request is not destroyed, since that would close the connection before the reply.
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
