// The request and response classes for Node's HTTP server to use.

import { IncomingMessage, type ServerOptions, ServerResponse } from 'node:http';
import type { Express } from 'express';

/**
 * Express changes the prototype of each request and response, which makes V8 deoptimise Node's code for them. Instances
 * of these classes have Express's prototypes from the start.
 */
export function messageClassesOf(app: Express): Pick<ServerOptions, 'IncomingMessage' | 'ServerResponse'> {
  class Request extends IncomingMessage {
    /**
     * Only WebSockets count as upgrades. Node would otherwise send every Upgrade header to the `upgrade` listener, but
     * Java's HTTP client and `curl --http2` offer h2c on ordinary requests, which must be answered normally.
     */
    get upgrade(): boolean {
      return this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket';
    }

    set upgrade(_offered: boolean) {}
  }
  class Response<Of extends IncomingMessage> extends ServerResponse<Of> {}

  app.request = Object.setPrototypeOf(Request.prototype, app.request);
  app.response = Object.setPrototypeOf(Response.prototype, app.response);
  return { IncomingMessage: Request, ServerResponse: Response };
}
