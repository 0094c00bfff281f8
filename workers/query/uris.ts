// URI references, by RFC 3986: https://www.rfc-editor.org/rfc/rfc3986#section-5.2
// JavaScript's `URL` will not do, since it escapes characters, lowers the case of hosts and refuses relative bases.

/** A part that is absent is undefined, which differs from an empty one. */
export interface UriParts {
  scheme?: string;
  authority?: string;
  path: string;
  query?: string;
  fragment?: string;
}

const PARTS = /^(?:([A-Za-z][A-Za-z0-9+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;

/** Any text can be split. */
export function splitUri(uri: string): UriParts {
  const [, scheme, authority, path = '', query, fragment] = PARTS.exec(uri) ?? [];
  return { scheme, authority, path, query, fragment };
}

export const isAbsoluteUri = (uri: string): boolean => /^[A-Za-z][A-Za-z0-9+.-]*:/.test(uri);

/** Lenient, as XML is: a character that only lacks its escape, such as a space, is no fault. A backslash is. */
export function isUriReference(uri: string): boolean {
  const { scheme, authority, path, fragment } = splitUri(uri);
  const hasBadScheme = scheme === undefined && authority === undefined && /^[^/]*:/.test(path);
  return !hasBadScheme && !fragment?.includes('#') && !/\\|%(?![0-9A-Fa-f]{2})/.test(uri);
}

/** It never fails. If `base` is relative too, as the address of a stored document is, then so is the result. */
export function resolveUri(relative: string, base: string): string {
  const own = splitUri(relative);
  if (own.scheme !== undefined) return joinUri({ ...own, path: withoutDotSegments(own.path) });
  const { scheme, authority, path, query } = splitUri(base);
  if (own.authority !== undefined) return joinUri({ ...own, scheme, path: withoutDotSegments(own.path) });
  if (own.path === '') return joinUri({ ...own, scheme, authority, path, query: own.query ?? query });
  const folder = authority !== undefined && path === '' ? '/' : path.slice(0, path.lastIndexOf('/') + 1);
  const merged = own.path.startsWith('/') ? own.path : folder + own.path;
  return joinUri({ ...own, scheme, authority, path: withoutDotSegments(merged) });
}

function joinUri({ scheme, authority, path, query, fragment }: UriParts): string {
  const start = (scheme === undefined ? '' : `${scheme}:`) + (authority === undefined ? '' : `//${authority}`);
  return start + path + (query === undefined ? '' : `?${query}`) + (fragment === undefined ? '' : `#${fragment}`);
}

function withoutDotSegments(path: string): string {
  if (!/(?:^|\/)\.\.?(?:\/|$)/.test(path)) return path;
  const root = path.startsWith('/') ? '/' : '';
  const segments = path.slice(root.length).split('/');
  const kept: string[] = [];
  for (const segment of segments) {
    if (segment === '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  if (segments.at(-1) === '.' || segments.at(-1) === '..') kept.push('');
  return root + kept.join('/');
}
