// Resolves and compares the addresses (URIs or paths) by which a schema's uploaded files refer to each other.

import { posix } from 'node:path';

export const isAbsolute = (address: string): boolean => /^(?:[A-Za-z][A-Za-z0-9+.-]*:|\/)/.test(address);

/** Normalises an address, so that different ways of writing it compare equal. */
export function pathOf(address: string): string {
  const unescaped = address.replace(/(?:%[0-9a-fA-F]{2})+/g, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
  return posix.normalize(unescaped.replaceAll('\\', '/'));
}

/** Resolves `reference` against the address `base`. A base that ends in a slash is a folder. */
export function addressFrom(base: string, reference: string): string {
  if (isAbsolute(reference)) return reference;
  const folder = base.replaceAll('\\', '/').replace(/[^/]*$/, '');
  // A final `.` or `..` names a folder, as it does in a URI.
  return folder + reference.replace(/(?<=^|\/)\.\.?$/, '$&/');
}
