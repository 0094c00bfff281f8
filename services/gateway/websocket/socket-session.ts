// One WebSocket connection. We do not use the `ws` adapter of graphql-ws: it prints errors, sends their messages to the
// client, and keeps reading however much output is waiting to be sent.

import type { IncomingMessage } from 'node:http';
import type { ExecutionArgs } from 'graphql';
import { CloseCode, makeServer, type ServerOptions } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { formatError } from '../graphql/error-format.ts';
import type { ModelRoute } from '../models/model-apis.ts';
import { Trace } from '../observability/telemetry.ts';
import type { Services } from '../services.ts';
import { SocketOperation } from './socket-operation.ts';

const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;
const CLOSE_WAIT_MS = 1000;
/** Backpressure: while more than this is waiting to be sent, no message is read. */
const MAX_UNSENT_BYTES = 1 << 20;

export class SocketSession {
  private readonly socket: WebSocket;
  private readonly request: IncomingMessage;
  private readonly services: Services;
  private readonly route: ModelRoute | undefined;
  private readonly operations = new Set<SocketOperation>();
  /**
   * Operations by their payload and arguments objects. Ids will not do: a client may reuse one before its operation
   * ends.
   */
  private readonly known = new WeakMap<object, SocketOperation>();
  /** Passes a new operation from `onSubscribe` to `receive`. graphql-ws calls that hook before its first `await`. */
  private readonly justStarted: SocketOperation[] = [];
  private authorization: string | undefined;
  private isAdmitted = false;
  private isDraining = false;

  constructor(socket: WebSocket, request: IncomingMessage, services: Services, route: ModelRoute | undefined) {
    this.route = route;
    this.socket = socket;
    this.request = request;
    this.services = services;
    const closed = makeServer(this.hooks()).opened(
      {
        protocol: socket.protocol,
        send: (data) => this.send(data),
        close: (code, reason) => this.close(code, reason),
        onMessage: (handle) => socket.on('message', (data) => this.receive(() => handle(String(data)))),
      },
      undefined,
    );
    // By now ws has sent a close code that says why, such as 1009 for a message that is too large.
    socket.on('error', () => this.close(CloseCode.BadRequest, ''));
    socket.on('ping', (data) => this.writeWithBackpressure(() => socket.pong(data, false, () => this.resumeIfSent())));
    socket.once('close', (code, reason) => {
      this.stopAll();
      void closed(code, String(reason));
    });
    this.startHeartbeat();
  }

  /** Closes the connection if its key is no longer valid. Call it whenever the keys change. */
  checkKey(): void {
    if (this.isAdmitted && !this.services.authenticator.accessOf(this.authorization))
      this.close(CloseCode.Unauthorized, 'UNAUTHENTICATED: this connection no longer has a valid API key');
  }

  /** Closes the connection once its queries and mutations have been answered. */
  drain(): void {
    this.isDraining = true;
    if ([...this.operations].every((operation) => operation.isSubscription))
      this.close(GOING_AWAY, 'the server is stopping');
  }

  private hooks(): ServerOptions {
    const operationOf = (key: object): SocketOperation => this.known.get(key) as SocketOperation;
    const run = (args: ExecutionArgs) => operationOf(args).run(args);
    return {
      onConnect: ({ connectionParams: given }) => this.admit(given?.authorization ?? given?.Authorization),
      onSubscribe: async (_context, _id, payload) => {
        const operation = new SocketOperation(this.services, this.route);
        this.justStarted.push(operation);
        this.known.set(payload, operation);
        const args = await operation.prepare(payload, this.request, this.authorization);
        this.known.set(args, operation);
        if (this.isDraining) setImmediate(() => this.drain());
        return args;
      },
      execute: run,
      subscribe: run,
      onNext: (_context, _id, payload, _args, { data, errors }) => ({
        data,
        errors: errors && operationOf(payload).format(errors),
      }),
      onError: (_context, _id, payload, errors) => operationOf(payload).format(errors),
    };
  }

  private async receive(handle: () => Promise<void>): Promise<void> {
    if (this.socket.readyState !== this.socket.OPEN) return;
    const handling = handle();
    const operation = this.justStarted.pop();
    if (operation) this.operations.add(operation);
    await handling.catch((error: unknown) => {
      // If no operation was started, the message was of a type that only a server may send.
      if (!operation) return this.close(CloseCode.BadRequest, 'Invalid message received');
      this.refuse(error);
    });
    if (!operation) return;
    this.operations.delete(operation);
    operation.finish();
    if (this.isDraining) this.drain();
  }

  private async admit(given: unknown): Promise<boolean> {
    this.authorization = typeof given === 'string' ? given : this.request.headers.authorization;
    try {
      await this.services.authenticator.identify(this.request, this.authorization);
      this.isAdmitted = true;
    } catch (error) {
      this.refuse(error);
    }
    return this.isAdmitted;
  }

  private refuse(error: unknown): void {
    const trace = Object.assign(new Trace(), { route: 'websocket' });
    trace.note(formatError({ message: '' }, error), error);
    this.services.telemetry.report(trace);
    const code = error instanceof XylemError ? error.code : undefined;
    if (code === 'UNAUTHENTICATED')
      this.close(
        CloseCode.Unauthorized,
        `${code}: send a valid API key as connectionParams.authorization, "Bearer KEY"`,
      );
    else if (code === 'FORBIDDEN') this.close(CloseCode.Forbidden, code);
    else if (code === 'UNAVAILABLE') this.close(TRY_AGAIN_LATER, code);
    else this.close(CloseCode.InternalServerError, 'INTERNAL_SERVER_ERROR');
  }

  /** Resolves once the data has been sent, or the socket has closed. */
  private send(data: string): Promise<void> {
    return new Promise((resolve) =>
      this.writeWithBackpressure(() =>
        this.socket.send(data, () => {
          this.resumeIfSent();
          resolve();
        }),
      ),
    );
  }

  private writeWithBackpressure(write: () => void): void {
    write();
    if (this.socket.bufferedAmount > MAX_UNSENT_BYTES) this.socket.pause();
  }

  private resumeIfSent(): void {
    if (this.socket.isPaused && this.socket.bufferedAmount <= MAX_UNSENT_BYTES) this.socket.resume();
  }

  /** Pings the client, and disconnects it if it does not answer, which means that it is gone or has stopped reading. */
  private startHeartbeat(): void {
    const { socket } = this;
    let hasAnswered = true;
    const timer = setInterval(() => {
      if (!hasAnswered) return socket.terminate();
      hasAnswered = false;
      socket.ping(undefined, undefined, () => this.resumeIfSent());
    }, this.services.settings.idleTimeoutMs / 2);
    socket.once('close', () => clearInterval(timer));
    socket.on('pong', () => {
      hasAnswered = true;
    });
  }

  /** Closes the socket and stops its operations at once, without waiting for the client's closing handshake. */
  private close(code?: number, reason?: string): void {
    this.socket.close(code, reason);
    this.stopAll();
    setTimeout(() => this.socket.terminate(), CLOSE_WAIT_MS).unref();
  }

  private stopAll(): void {
    for (const operation of this.operations) operation.stop();
  }
}
