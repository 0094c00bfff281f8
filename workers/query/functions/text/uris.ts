// https://www.w3.org/TR/xpath-functions-31/#anyURI-functions

import { fail } from '../../errors.ts';
import { Tagged } from '../../items/atomic.ts';
import { isAbsoluteUri, isUriReference, resolveUri, splitUri } from '../../uris.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { excerpt, mapPieces } from '../strings.ts';

export const anyUri = (uri: string | undefined): Tagged | undefined =>
  uri === undefined ? undefined : new Tagged('anyURI', uri);

const ESCAPED_BYTES = Array.from({ length: 256 }, (_, byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`);

function escaping(unsafe: RegExp): (text?: string) => string {
  const escapeAll = (characters: string): string =>
    Array.from(Buffer.from(characters), (byte) => ESCAPED_BYTES[byte]).join('');
  return (text = '') => mapPieces(text, (piece) => piece.replace(unsafe, escapeAll));
}

/**
 * The spec wants an absolute base. But the base URI of a stored node is its address, `collection/uri`, and
 * `resolve-uri(@href, base-uri())` has to work there too.
 */
function isUsableBase({ store }: CallContext, base: string): boolean {
  const { scheme, authority, path, fragment } = splitUri(base);
  if (scheme === undefined) return /^[^/.][^/]*\//.test(base) && !!store.collection(base.slice(0, base.indexOf('/')));
  return isUriReference(base) && fragment === undefined && (authority !== undefined || path.startsWith('/'));
}

function resolve(context: CallContext, relative?: string, given?: string): string | undefined {
  if (relative === undefined) return undefined;
  if (!isUriReference(relative)) fail('FORG0002', `expected a URI, found '${excerpt(relative)}'`);
  if (isAbsoluteUri(relative)) return relative;
  const base =
    given ??
    context.static.baseUri ??
    fail('FONS0005', 'the query has no base URI; declare one, or give a second argument');
  if (!isUsableBase(context, base))
    fail(
      'FORG0002',
      `expected an absolute URI with a path and no fragment, or a stored document's address, as the base, found '${excerpt(base)}'`,
    );
  return resolveUri(relative, base);
}

export const URI_FUNCTIONS: FunctionDefinition[] = [
  defineWithContext(
    'fn:resolve-uri($relative as xs:string?, $base as xs:string) as xs:anyURI?',
    (context, relative?: string, base?: string) => anyUri(resolve(context, relative, base)),
    { minArity: 1 },
  ),
  define('fn:encode-for-uri($uri-part as xs:string?) as xs:string', escaping(/[^A-Za-z0-9_.~-]+/g)),
  define('fn:iri-to-uri($iri as xs:string?) as xs:string', escaping(/[^!#-;=?-[\]_a-z~]+/g)),
  define('fn:escape-html-uri($uri as xs:string?) as xs:string', escaping(/[^ -~]+/g)),
];
