// Accepts WebSocket connections for GraphQL, using the graphql-ws protocol.

import { type IncomingMessage, type Server, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { handleProtocols } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { overloaded } from '../capacity.ts';
import { formatError } from '../graphql/error-format.ts';
import { statusOf } from '../http/error-replies.ts';
import type { ModelRoute } from '../models/model-apis.ts';
import { Trace } from '../observability/telemetry.ts';
import type { Services } from '../services.ts';
import { SocketSession } from './socket-session.ts';

const API_PATH = /^(?:\/(models|collections)\/([^/?]+))?\/graphql\/?(?:\?|$)/;

/** Undefined for the main API. */
function routeOf(url: string): ModelRoute | undefined {
  const [path, kind, name] = API_PATH.exec(url) ?? [];
  if (!path)
    throw new XylemError(
      'NOT_FOUND',
      'the WebSocket is at /graphql, /models/{name}/graphql or /collections/{name}/graphql',
    );
  try {
    return kind ? { kind: kind as ModelRoute['kind'], name: decodeURIComponent(name) } : undefined;
  } catch {
    throw new XylemError('BAD_USER_INPUT', 'the address has a % that starts no valid escape');
  }
}

export class WebSockets {
  private readonly services: Services;
  private readonly upgrader: WebSocketServer;
  private readonly sessions = new Set<SocketSession>();

  constructor(server: Server, services: Services) {
    this.services = services;
    this.upgrader = new WebSocketServer({
      noServer: true,
      maxPayload: services.settings.maxMessageBytes,
      autoPong: false,
      handleProtocols,
    });
    server.on('upgrade', (request, socket, head) => this.upgrade(request, socket, head));
    services.authenticator.keyring.onChange = () => {
      for (const session of this.sessions) session.checkKey();
    };
  }

  /** Resolves once every socket has closed. */
  drain(): Promise<unknown> {
    for (const session of this.sessions) session.drain();
    return new Promise((resolve) => this.upgrader.close(resolve));
  }

  terminate(): void {
    for (const client of this.upgrader.clients) client.terminate();
  }

  private upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { authenticator, capacity, settings } = this.services;
    let route: ModelRoute | undefined;
    try {
      authenticator.checkSender(request);
      route = routeOf(request.url ?? '');
      if (capacity.sockets >= settings.maxSockets) throw overloaded('--max-sockets');
    } catch (error) {
      this.refuse(socket, error as XylemError);
      return;
    }
    this.upgrader.handleUpgrade(request, socket, head, (client) => {
      const session = new SocketSession(client, request, this.services, route);
      this.sessions.add(session);
      capacity.sockets++;
      client.once('close', () => {
        this.sessions.delete(session);
        capacity.sockets--;
      });
    });
  }

  private refuse(socket: Duplex, error: XylemError): void {
    const status = statusOf(error);
    const formatted = formatError({ message: '' }, error);
    const body = JSON.stringify({ errors: [formatted] });
    const head = [
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
      'Connection: close',
      'Content-Type: application/json; charset=utf-8',
      `Content-Length: ${Buffer.byteLength(body)}`,
    ];
    socket.on('error', () => {}).end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
    const trace = Object.assign(new Trace(), { route: 'websocket' });
    trace.note(formatted, error);
    this.services.telemetry.report(trace, { method: 'GET', status });
  }
}
