// Commands always speak HTTP: to a server, or to a gateway in their own process. So they behave the same in both cases.

import { type ClientRequest, request as httpRequest, type OutgoingHttpHeaders } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { type Duplex, duplexPair } from 'node:stream';
import { usageError } from '../exit-codes.ts';

export interface Transport {
  /** What to call the other end in a message. */
  name: string;
  start(method: string, path: string, headers: OutgoingHttpHeaders): ClientRequest;
}

export function overNetwork(address: string, key: string | undefined): Transport {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  if (!url || !/^https?:$/.test(url.protocol))
    throw usageError('--url (XYLEM_URL) must be an address such as http://127.0.0.1:4000');
  if (key && /[^!-~]/.test(key)) throw usageError('--key (XYLEM_KEY) holds a character that no key has');
  const base = url.pathname.replace(/(?:\/graphi?ql)?\/?$/, '');
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  const credentials = key ? { authorization: `Bearer ${key}` } : {};
  return {
    name: url.origin + base,
    start: (method, path, headers) =>
      request(url, { method, path: base + path, headers: { ...headers, ...credentials } }),
  };
}

/** Opens no port and no socket file, so no other process can use the connection. */
export function inProcess(gateway: { serveOwner(connection: Duplex): void }): Transport {
  const createConnection = (): Duplex => {
    const [ours, theirs] = duplexPair();
    // Unlike the two ends of a socket, one of these is not closed when the other is.
    ours.once('close', () => theirs.destroy());
    theirs.once('close', () => ours.destroy());
    gateway.serveOwner(theirs);
    return ours;
  };
  return {
    name: 'the store',
    start: (method, path, headers) => httpRequest({ method, path, headers, createConnection }),
  };
}
