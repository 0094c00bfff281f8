// What to tell someone who calls the functions of BaseX, eXist-db or MarkLogic, or those that reach outside the store.

import { INSTEAD_OF_FULL_TEXT, INSTEAD_OF_UPDATES } from '../syntax/xquery/foreign-syntax.ts';

const STORE = `read documents with collection() and doc(), and ${INSTEAD_OF_UPDATES}`;
const STANDARD = 'use the standard functions, such as parse-xml(), serialize() and function-lookup()';
const ONLY_THE_STORE = 'a query reads only the store, so import the documents and read them with collection() or doc()';

/** Each library's usual prefix, with whose it is and what to use instead. */
const LIBRARIES = new Map<string, [owner: string, instead: string]>([
  ['db', ['BaseX', STORE]],
  ['ft', ['BaseX and eXist-db', INSTEAD_OF_FULL_TEXT]],
  ['fetch', ['BaseX', ONLY_THE_STORE]],
  ['xmldb', ['eXist-db', STORE]],
  ['kwic', ['eXist-db', 'xylem:search() gives snippets']],
  ['util', ['BaseX and eXist-db', STANDARD]],
  ['request', ['BaseX and eXist-db', "give values in the request's `variables`"]],
  ['xslt', ['BaseX', 'XSLT is not supported, so write the transformation in XQuery']],
  ['transform', ['eXist-db', 'XSLT is not supported, so write the transformation in XQuery']],
  ['xdmp', ['MarkLogic', STORE]],
  ['cts', ['MarkLogic', INSTEAD_OF_FULL_TEXT]],
  ['file', ['EXPath', ONLY_THE_STORE]],
  ['http', ['EXPath', ONLY_THE_STORE]],
]);

const THEIR_NAMESPACES = /^https?:\/\/(?:basex\.org|exist-db\.org|marklogic\.com|expath\.org)\/(?:.*\/)?([^/]*)$/;
const PREFIXES_BY_LAST_SEGMENT = new Map([
  ['lucene', 'ft'],
  ['http-client', 'http'],
]);

export function adviceOnPrefix(prefix: string): string | undefined {
  const library = LIBRARIES.get(prefix);
  return library && `the ${prefix}: functions of ${library[0]} are not supported: ${library[1]}`;
}

export function adviceOnNamespace(namespace: string): string | undefined {
  const lastSegment = THEIR_NAMESPACES.exec(namespace)?.[1];
  if (lastSegment === undefined) return undefined;
  const advice = adviceOnPrefix(PREFIXES_BY_LAST_SEGMENT.get(lastSegment) ?? lastSegment);
  return advice ?? `the modules of BaseX, eXist-db, MarkLogic and EXPath are not supported: ${STANDARD}`;
}
