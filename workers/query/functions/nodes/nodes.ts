// https://www.w3.org/TR/xpath-functions-31/#accessors and #node-functions

import { qualifiedName } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { QName } from '../../items/atomic.ts';
import { atomise, stringValue } from '../../items/atomise.ts';
import { type Item, NodeItem, reserveItems, type Sequence } from '../../items/sequence.ts';
import { addressOf, inDocumentOrder } from '../../trees/addresses.ts';
import { isNamespaceNode, kindOf, nameOf, namespaceNodesOf, rootOf } from '../../trees/data-model.ts';
import { isStored, type Tree } from '../../trees/tree.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import { anyUri } from '../text/uris.ts';
import { pathTo } from './path.ts';
import { baseUriOf, isInLanguage } from './xml-attributes.ts';

/** A function of one node, which may be left out. `ifNone` is its result for the empty sequence. */
function defineOnNode(
  name: string,
  resultType: string,
  call: (item: NodeItem) => Sequence | undefined,
  ifNone?: Sequence,
): FunctionDefinition {
  return define(`fn:${name}($arg as node()?) as ${resultType}`, (item?: NodeItem) => (item ? call(item) : ifNone), {
    defaultsTo: 'item',
  });
}

function nodeName({ segment, node }: NodeItem): QName | undefined {
  const { prefix, localName, namespace } = nameOf(segment, node);
  return localName === '' ? undefined : new QName(prefix, localName, namespace);
}

function documentUri({ segment, node }: NodeItem): string | undefined {
  return isStored(segment) && kindOf(segment, node) === Kind.Document ? addressOf(segment, node) : undefined;
}

function hasChildren({ segment: { nodes }, node }: NodeItem): boolean {
  return !isNamespaceNode(node) && nodes.firstChild(node) <= nodes.end(node);
}

const treeNumbers = new WeakMap<Tree, number>();
let treeCount = 0;

function generateId({ segment, node }: NodeItem): string {
  const tree = treeNumbers.get(segment) ?? ++treeCount;
  treeNumbers.set(segment, tree);
  const whole = Math.floor(node);
  return `t${tree}n${whole}${isNamespaceNode(node) ? `x${namespaceNodesOf(segment, whole).indexOf(node)}` : ''}`;
}

/** `later` follows `earlier` in document order. */
function isInside(later: NodeItem, earlier: NodeItem): boolean {
  const { segment, node } = earlier;
  return later.segment === segment && !isNamespaceNode(node) && Math.floor(later.node) <= segment.nodes.end(node);
}

function innermost(items: readonly NodeItem[]): NodeItem[] {
  reserveItems(items.length);
  return inDocumentOrder(items).filter(
    (item, index, all) => index === all.length - 1 || !isInside(all[index + 1], item),
  );
}

function outermost(items: readonly NodeItem[]): NodeItem[] {
  reserveItems(items.length);
  const kept: NodeItem[] = [];
  for (const item of inDocumentOrder(items))
    if (kept.length === 0 || !isInside(item, kept[kept.length - 1])) kept.push(item);
  return kept;
}

export const NODE_FUNCTIONS: FunctionDefinition[] = [
  define('fn:string($arg as item()?) as xs:string', (item: Item = '') => stringValue(item), { defaultsTo: 'item' }),
  define('fn:data($arg as item()*) as xs:anyAtomicType*', atomise, { defaultsTo: 'item' }),
  defineOnNode('node-name', 'xs:QName?', nodeName),
  // Only validation can make an element nilled, and a query sees all nodes as untyped.
  defineOnNode('nilled', 'xs:boolean?', ({ segment, node }) =>
    kindOf(segment, node) === Kind.Element ? false : undefined,
  ),
  defineOnNode('base-uri', 'xs:anyURI?', (item) => anyUri(baseUriOf(item))),
  defineOnNode('document-uri', 'xs:anyURI?', (item) => anyUri(documentUri(item))),
  defineOnNode('name', 'xs:string', ({ segment, node }) => qualifiedName(nameOf(segment, node)), ''),
  defineOnNode('local-name', 'xs:string', ({ segment, node }) => nameOf(segment, node).localName, ''),
  defineOnNode(
    'namespace-uri',
    'xs:anyURI',
    ({ segment, node }) => anyUri(nameOf(segment, node).namespace),
    anyUri(''),
  ),
  defineOnNode('root', 'node()?', ({ segment, node }) => new NodeItem(segment, rootOf(segment, node))),
  defineOnNode('path', 'xs:string?', pathTo),
  defineOnNode('has-children', 'xs:boolean', hasChildren, false),
  defineOnNode('generate-id', 'xs:string', generateId, ''),
  define(
    'fn:lang($testlang as xs:string?, $node as node()) as xs:boolean',
    (language = '', item: NodeItem) => isInLanguage(item, language),
    { defaultsTo: 'item' },
  ),
  define('fn:innermost($nodes as node()*) as node()*', innermost),
  define('fn:outermost($nodes as node()*) as node()*', outermost),
];
