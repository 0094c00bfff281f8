// The classes of which Node makes requests and responses.

import { IncomingMessage, type ServerOptions, ServerResponse } from 'node:http';
import type { Express } from 'express';

/**
 * Express gives each request and response a new prototype, after which all of Node's code for them runs slowly.
 * These have that prototype from the start.
 */
export function messageClassesOf(app: Express): Pick<ServerOptions, 'IncomingMessage' | 'ServerResponse'> {
  class Request extends IncomingMessage {
    /**
     * Once a server listens for upgrades, Node hands it every offer of one. Java's HTTP client and `curl --http2`
     * offer h2c with ordinary requests, and those must be answered as usual.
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
