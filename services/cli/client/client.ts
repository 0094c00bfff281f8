// The commands' client of the HTTP and GraphQL API. It turns every failure into an `ApiError`.

import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, type Fault, hasCode } from './api-error.ts';
import type { Transport } from './transports.ts';

/** A streamed request body. It is a function, so that a retry can read the body again from its start. */
export type Streamed = () => AsyncIterable<Uint8Array>;

export interface Call {
  method: string;
  path: string;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer | Streamed;
  /** False for a call that must not be sent again after a failure, because the first may have taken effect. */
  isRepeatable?: boolean;
}

const RETRY_DELAYS_MS = [100, 500, 2000];
/** The body is sent after this long even without a 100 Continue, which not every proxy passes on. */
const CONTINUE_WAIT_MS = 1000;
const STATUS_CODES: Record<number, string> = { 401: 'UNAUTHENTICATED', 413: 'LIMIT_EXCEEDED' };

export const collectionPath = (collection: string): string => `/collections/${encodeURIComponent(collection)}`;

/** Slashes are escaped too, so that no proxy or URL parser resolves a `..` in the document's URI. */
export const documentPath = (collection: string, uri: string): string =>
  `${collectionPath(collection)}/documents/${encodeURIComponent(uri)}`;

export const versionsPath = (collection: string, uri: string): string =>
  `${collectionPath(collection)}/versions/${encodeURIComponent(uri)}`;

export class Client {
  private readonly transport: Transport;
  private hasAnswered = false;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  graphql<Data>(query: string, variables: object = {}, { isRepeatable = true } = {}): Promise<Data> {
    const headers = { 'content-type': 'application/json' };
    const body = JSON.stringify({ query, variables });
    return this.data({ method: 'POST', path: '/graphql', headers, body, isRepeatable });
  }

  /** A multipart request, with the file as `$file`. */
  upload<Data>(query: string, variables: object, file: Streamed): Promise<Data> {
    const boundary = crypto.randomUUID();
    const part = (name: string): string => `--${boundary}\r\nContent-Disposition: form-data; name=${name}\r\n\r\n`;
    async function* body(): AsyncGenerator<Uint8Array> {
      const operations = JSON.stringify({ query, variables: { ...variables, file: null } });
      yield Buffer.from(`${part('"operations"')}${operations}\r\n${part('"map"')}{"0":["variables.file"]}\r\n`);
      yield Buffer.from(part('"0"; filename="file"'));
      yield* file();
      yield Buffer.from(`\r\n--${boundary}--\r\n`);
    }
    const headers = { 'content-type': `multipart/form-data; boundary=${boundary}`, 'apollo-require-preflight': '1' };
    return this.data({ method: 'POST', path: '/graphql', headers, body });
  }

  json<Reply>(call: Call): Promise<Reply> {
    const attempt = async (): Promise<Reply> => this.parse<Reply>(await this.send(call));
    return call.isRepeatable === false ? attempt() : this.retrying(attempt);
  }

  download(path: string): AsyncGenerator<Buffer> {
    return this.stream({ method: 'GET', path });
  }

  /** Streams a reply's body. If the reply is cut off, it throws rather than ending early. */
  async *stream(call: Call, successStatus = 200): AsyncGenerator<Buffer> {
    const reply = await this.retrying(async () => {
      const reply = await this.send(call);
      if (reply.statusCode === successStatus && !isForeignPage(reply)) return reply;
      await this.parse(reply);
      throw this.unexpectedReply(reply);
    });
    try {
      yield* reply;
    } catch (error) {
      throw this.noAnswer(error as Error);
    }
  }

  private async data<Data>(call: Call): Promise<Data> {
    const { data } = await this.json<{ data?: Data }>(call);
    if (!data) throw ApiError.coded('UNAVAILABLE', `${this.transport.name} does not answer as Xylem does`);
    return data;
  }

  /**
   * Retries after UNAVAILABLE, since an overload is usually brief. If the server has never answered, the address is
   * probably wrong, so that is reported at once.
   */
  private async retrying<Result>(attempt: () => Promise<Result>): Promise<Result> {
    for (const delay of RETRY_DELAYS_MS) {
      try {
        return await attempt();
      } catch (error) {
        if (!this.hasAnswered || !hasCode(error, 'UNAVAILABLE')) throw error;
        await sleep(delay);
      }
    }
    return attempt();
  }

  private send({ method, path, headers = {}, body }: Call): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      const isStreamed = typeof body === 'function';
      const request = this.transport.start(method, path, isStreamed ? { ...headers, expect: '100-continue' } : headers);
      request.on('response', resolve).on('error', (error) => reject(this.noAnswer(error)));
      if (isStreamed) streamAfterContinue(request, body, reject);
      else request.end(body);
    });
  }

  private async parse<Reply>(reply: IncomingMessage): Promise<Reply> {
    const bytes = await buffer(reply).catch((error) => Promise.reject(this.noAnswer(error)));
    let parsed: (Reply & { errors?: Fault[] }) | null;
    try {
      parsed = JSON.parse(bytes.toString());
    } catch {
      throw this.unexpectedReply(reply);
    }
    this.hasAnswered = true;
    if (parsed?.errors?.length) throw new ApiError(parsed.errors[0]);
    if (!parsed || (reply.statusCode ?? 0) >= 300) throw this.unexpectedReply(reply);
    return parsed;
  }

  private unexpectedReply({ statusCode = 0, statusMessage, headers: { location } }: IncomingMessage): ApiError {
    const answer = `${statusCode} ${statusMessage}${location ? `, pointing to ${location}` : ''}`;
    const message = `${this.transport.name} answered ${answer}, and not as Xylem does`;
    return ApiError.coded(STATUS_CODES[statusCode] ?? 'UNAVAILABLE', message);
  }

  private noAnswer({ code, message }: NodeJS.ErrnoException): ApiError {
    const { name } = this.transport;
    return ApiError.coded(
      'UNAVAILABLE',
      code === 'ECONNREFUSED'
        ? `nothing is listening at ${name}; start a server with \`xylem serve\`, or open the store with --data`
        : `the connection to ${name} failed: ${message || code}`,
    );
  }
}

/** Such as the login page of a proxy. A page that a query makes is told apart by its sandbox. */
const isForeignPage = ({ headers }: IncomingMessage): boolean =>
  /^text\/html/.test(headers['content-type'] ?? '') && !headers['content-security-policy']?.includes('sandbox');

/**
 * Sends the body once the server has accepted the headers, so that a refused upload is not sent at all. If the body
 * cannot be read to its end, the request is aborted, and the server stores no part of it.
 */
function streamAfterContinue(request: ClientRequest, body: Streamed, onUnreadable: (error: unknown) => void): void {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let isReading = true;
    try {
      for await (const chunk of body()) {
        isReading = false;
        yield chunk;
        isReading = true;
      }
    } catch (error) {
      if (isReading) onUnreadable(error);
      throw error;
    }
  }
  const stopWaiting = (): void => {
    clearTimeout(timer);
    request.off('continue', begin);
  };
  const begin = (): void => {
    stopWaiting();
    pipeline(chunks, request).catch(() => request.destroy());
  };
  const timer = setTimeout(begin, CONTINUE_WAIT_MS);
  request.once('continue', begin).once('close', stopWaiting);
  request.once('response', (reply) => {
    stopWaiting();
    reply.once('close', () => request.writableEnded || request.destroy());
  });
  request.flushHeaders();
}
