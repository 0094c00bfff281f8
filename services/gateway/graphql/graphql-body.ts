// Reads the body of a GraphQL request: JSON, or a multipart form with files.

import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { PassThrough } from 'node:stream';
import type { Request, Response } from 'express';
import processRequest from 'graphql-upload/processRequest.mjs';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Hold } from '../capacity.ts';
import { withStatus } from '../http/error-replies.ts';
import { readBody, streamBody } from '../http/request-body.ts';
import type { ServerSettings } from '../settings.ts';

/** A JSON body is decoded into one string, and V8 limits a string to 512 MiB. */
const MAX_JSON_BYTES = 500 << 20;
const JSON_TYPE = /^application\/json\s*(?:;|$)/i;
const FORM_TYPE = /^multipart\/form-data\s*;/i;

/** The parsed body. For any other method or content type it is an empty object, and Apollo deals with the request. */
export async function readGraphqlBody(
  request: Request,
  response: Response,
  settings: ServerSettings,
  hold: Hold,
): Promise<unknown> {
  const type = request.method === 'POST' ? (request.headers['content-type'] ?? '') : '';
  if (FORM_TYPE.test(type)) return readForm(request, response, settings, hold);
  return JSON_TYPE.test(type) ? readJsonBody(request, response, settings, hold) : {};
}

export async function readJsonBody(
  request: Request,
  response: Response,
  settings: ServerSettings,
  hold: Hold,
): Promise<unknown> {
  const { buffer, byteOffset, length } = await readBody(request, response, {
    settings,
    hold,
    checkSize: checkJsonSize,
  });
  const bytes = Buffer.from(buffer, byteOffset, length);
  if (!isUtf8(bytes)) throw new XylemError('BAD_USER_INPUT', 'the request cannot be read: JSON must be in UTF-8');
  const text = bytes.toString();
  try {
    return JSON.parse(text.startsWith('\ufeff') ? text.slice(1) : text);
  } catch (error) {
    throw new XylemError('BAD_USER_INPUT', `the request cannot be read: ${(error as Error).message}`);
  }
}

function checkJsonSize(bytes: number): void {
  if (bytes > MAX_JSON_BYTES)
    throw new XylemError('LIMIT_EXCEEDED', `JSON is limited to ${MAX_JSON_BYTES} bytes; send documents as files`);
}

/**
 * Files are buffered on disk until the whole form has arrived, so nothing runs for a request that is cut off or
 * refused.
 */
async function readForm(request: Request, response: Response, settings: ServerSettings, hold: Hold): Promise<unknown> {
  const form = Object.assign(new PassThrough(), { headers: request.headers });
  const operations = processRequest(form as unknown as IncomingMessage, response, {
    // Add one byte, because a file of exactly the limit is reported as truncated.
    maxFileSize: settings.maxDocumentBytes + 1,
    maxFieldSize: Math.min(settings.maxRequestBytes, MAX_JSON_BYTES),
  }).catch((error: Error & { status?: number }) => {
    form.resume();
    const code = error.status === 413 ? 'LIMIT_EXCEEDED' : 'BAD_USER_INPUT';
    throw withStatus(error.status ?? 400, new XylemError(code, `the request cannot be read: ${error.message}`));
  });
  const received = streamBody(request, response, { settings, hold }, (chunk) =>
    form.write(chunk) ? undefined : new Promise((resolve) => form.once('drain', resolve)),
  );
  const [arrival, parsing] = await Promise.allSettled([
    received.then(
      () => form.end(),
      (error) => {
        form.destroy();
        throw error;
      },
    ),
    operations,
  ]);
  if (arrival.status === 'rejected') throw arrival.reason;
  if (parsing.status === 'rejected') throw parsing.reason;
  return parsing.value;
}
