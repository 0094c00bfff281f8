import { BlockList, isIPv6 } from 'node:net';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  if (bare === '127.0.0.1' || bare === 'localhost' || bare.endsWith('.localhost')) return true;
  return LOOPBACK.check(bare, isIPv6(bare) ? 'ipv6' : 'ipv4');
}
