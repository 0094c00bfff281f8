// https://www.w3.org/TR/xpath-functions-31/#QName-funcs

import { namespacesAt } from '../../../segment/text/markup.ts';
import { isQualifiedName } from '../../../xml/characters.ts';
import { XML_NAMESPACE } from '../../../xml/namespaces.ts';
import { fail } from '../../errors.ts';
import { QName, Tagged } from '../../items/atomic.ts';
import { trimSpace } from '../../items/numeric/numbers.ts';
import type { NodeItem } from '../../items/sequence.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import { excerpt } from '../strings.ts';
import { anyUri } from '../text/uris.ts';

function splitName(name: string): [prefix: string, localName: string] {
  if (!isQualifiedName(name)) fail('FOCA0002', `expected a name such as a or p:a, found '${excerpt(name)}'`);
  const colon = name.indexOf(':');
  return [name.slice(0, Math.max(0, colon)), name.slice(colon + 1)];
}

function inScopeNamespaces({ segment, node }: NodeItem): Map<string, string> {
  const declared = [...namespacesAt(segment, node)].filter(([, namespace]) => namespace !== '');
  return new Map([['xml', XML_NAMESPACE], ...declared]);
}

function resolveQName(written: string | undefined, element: NodeItem): QName | undefined {
  if (written === undefined) return undefined;
  const [prefix, localName] = splitName(trimSpace(written));
  const namespace = inScopeNamespaces(element).get(prefix) ?? '';
  if (prefix !== '' && namespace === '') fail('FONS0004', `the element does not bind the prefix ${excerpt(prefix)}`);
  return new QName(prefix, localName, namespace);
}

export const QNAME_FUNCTIONS: FunctionDefinition[] = [
  define('fn:resolve-QName($qname as xs:string?, $element as element()) as xs:QName?', resolveQName),
  define('fn:QName($paramURI as xs:string?, $paramQName as xs:string) as xs:QName', (uri = '', name: string) => {
    const namespace = trimSpace(uri);
    const [prefix, localName] = splitName(name);
    if (prefix !== '' && namespace === '') fail('FOCA0002', `${excerpt(name)} has a prefix, so it needs a namespace`);
    return new QName(prefix, localName, namespace);
  }),
  define('fn:prefix-from-QName($arg as xs:QName?) as xs:NCName?', (name?: QName) =>
    name?.prefix ? new Tagged('NCName', name.prefix) : undefined,
  ),
  define(
    'fn:local-name-from-QName($arg as xs:QName?) as xs:NCName?',
    (name?: QName) => name && new Tagged('NCName', name.localName),
  ),
  define('fn:namespace-uri-from-QName($arg as xs:QName?) as xs:anyURI?', (name?: QName) => anyUri(name?.namespace)),
  define(
    'fn:namespace-uri-for-prefix($prefix as xs:string?, $element as element()) as xs:anyURI?',
    (prefix = '', element: NodeItem) => anyUri(inScopeNamespaces(element).get(prefix)),
  ),
  define('fn:in-scope-prefixes($element as element()) as xs:string*', (element: NodeItem) => [
    ...inScopeNamespaces(element).keys(),
  ]),
];
