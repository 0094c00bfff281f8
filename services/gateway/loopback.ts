import { BlockList, isIPv6 } from 'node:net';
import type { RequestHandler } from 'express';
import { XylemError } from '../database/database.ts';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  if (bare === '127.0.0.1' || bare === 'localhost' || bare.endsWith('.localhost')) return true;
  return LOOPBACK.check(bare, isIPv6(bare) ? 'ipv6' : 'ipv4');
}

/** A web page can reach loopback by pointing its own host name there, so the name in the request is checked too. */
export const loopbackHostsOnly: RequestHandler = (request, _response, next) => {
  if (isLoopback(request.hostname ?? '')) next();
  else
    next(
      new XylemError(
        'FORBIDDEN',
        'this server answers only to localhost; start it with --allow-unauthenticated to serve other names',
      ),
    );
};
