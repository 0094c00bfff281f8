// The functions that reach outside a query: https://www.w3.org/TR/xpath-functions-31/#fns-on-docs
// They read the store, and never a URL, a file or the environment.

import { fail } from '../../errors.ts';
import { Tagged } from '../../items/atomic.ts';
import { type NodeItem, reserveItems } from '../../items/sequence.ts';
import { addressOf } from '../../trees/addresses.ts';
import type { NodeRef } from '../../trees/data-model.ts';
import type { NodeSet } from '../../trees/node-set.ts';
import { inResultOrder } from '../../trees/order.ts';
import { isAbsoluteUri, isUriReference, resolveUri } from '../../uris.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { excerpt } from '../strings.ts';

const ONLY_THE_STORE = 'a query reads only the store';

/** Only a relative base URI, such as `books/`, can lead into the store. Any other is passed over. */
function findDocument({ store, static: { baseUri } }: CallContext, uri: string): NodeItem | undefined {
  return store.document(baseUri === undefined || isAbsoluteUri(baseUri) ? uri : resolveUri(uri, baseUri));
}

function doc(context: CallContext, uri?: string): NodeItem | undefined {
  if (uri === undefined) return undefined;
  return (
    findDocument(context, uri) ??
    fail(
      isUriReference(uri) ? 'FODC0002' : 'FODC0005',
      `there is no document '${excerpt(uri)}'; ${ONLY_THE_STORE}, where doc() takes 'collection/uri'`,
    )
  );
}

function documentsOf({ store }: CallContext, name?: string): NodeSet {
  const documents = store.collection(name);
  if (documents) return documents;
  if (name === undefined) fail('FODC0002', 'the request names no collection, so collection() needs a name');
  fail(
    isUriReference(name) ? 'FODC0002' : 'FODC0004',
    `there is no collection '${excerpt(name)}'${isAbsoluteUri(name) ? `; ${ONLY_THE_STORE}` : ''}`,
  );
}

function inOrder(documents: NodeSet): NodeRef[] {
  reserveItems(documents.size);
  return inResultOrder(documents);
}

function refuseText(href?: string): undefined {
  if (href !== undefined)
    fail('FOUT1170', `'${excerpt(href)}' is not available: ${ONLY_THE_STORE}; pass the text as a variable`);
}

const OF_TEXT = '$href as xs:string?, $encoding as xs:string';

export const RESOURCE_FUNCTIONS: FunctionDefinition[] = [
  defineWithContext('fn:doc($uri as xs:string?) as document-node()?', doc),
  defineWithContext(
    'fn:doc-available($uri as xs:string?) as xs:boolean',
    (context, uri?: string) => uri !== undefined && findDocument(context, uri) !== undefined,
  ),
  defineWithContext(
    'fn:collection($arg as xs:string?) as item()*',
    (context, name?: string) => documentsOf(context, name),
    { minArity: 0 },
  ),
  defineWithContext(
    'fn:uri-collection($arg as xs:string?) as xs:anyURI*',
    (context, name?: string) =>
      inOrder(documentsOf(context, name)).map(({ segment, node }) => new Tagged('anyURI', addressOf(segment, node))),
    { minArity: 0 },
  ),
  define(`fn:unparsed-text(${OF_TEXT}) as xs:string?`, refuseText, { minArity: 1 }),
  define(`fn:unparsed-text-lines(${OF_TEXT}) as xs:string*`, refuseText, { minArity: 1 }),
  define(`fn:unparsed-text-available(${OF_TEXT}) as xs:boolean`, () => false, { minArity: 1 }),
  define('fn:environment-variable($name as xs:string) as xs:string?', () => undefined),
  define('fn:available-environment-variables() as xs:string*', () => undefined),
  // These two take any arguments, so that no query is told to mend a call that could never work.
  define('fn:transform($options as item()*) as map(*)', () =>
    fail('FOXT0004', 'transform() needs XSLT, which is not supported; use typeswitch and constructors in a function'),
  ),
  define(
    'fn:load-xquery-module($module-uri as item()*, $options as item()*) as map(*)',
    () => fail('FOQM0006', "load-xquery-module() is not supported; store the module, and use 'import module'"),
    { minArity: 1 },
  ),
];
