// https://www.w3.org/TR/xpath-functions-31/#fns-on-ids
// Nodes are untyped, so only attributes are IDs: `xml:id`, and those that a DTD declares. Only a DTD declares references.

import { spend } from '../../../budget/task-budget.ts';
import { THREAD_LIMITS } from '../../../budget/thread-limits.ts';
import { lowerBound } from '../../../nodes/binary-search.ts';
import { qualifiedName } from '../../../nodes/names.ts';
import { IS_ID, Kind } from '../../../nodes/node-table.ts';
import type { Segment } from '../../../segment/segment.ts';
import { xmlVersionOf } from '../../../segment/text/markup.ts';
import { isNcName } from '../../../xml/characters.ts';
import type { AttributeLists } from '../../../xml/dtd/dtd.ts';
import { readProlog } from '../../../xml/parser.ts';
import { fail } from '../../errors.ts';
import { trimSpace } from '../../items/numeric/numbers.ts';
import { NodeItem } from '../../items/sequence.ts';
import { kindOf, nameOf, rootOf, stringValueOf } from '../../trees/data-model.ts';
import { sortedDistinct } from '../../trees/node-set.ts';
import { isStored, type Tree } from '../../trees/tree.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import { wordsOf } from '../strings.ts';

function documentAround({ segment, node }: NodeItem): number {
  const root = rootOf(segment, node);
  if (kindOf(segment, root) !== Kind.Document)
    fail('FODC0001', 'IDs are looked up in a document, and this node is in none');
  return root;
}

/** Those of a segment's ascending nodes that lie in one of its documents. */
function within(segment: Segment, document: number, ascending: Int32Array): number[] {
  const part = ascending.subarray(
    lowerBound(ascending, document),
    lowerBound(ascending, segment.nodes.end(document) + 1),
  );
  spend(1 + part.length);
  return Array.from(part);
}

/** From the value index. */
function attributesWithValue(segment: Segment, document: number, name: number, value: string): number[] {
  const { certain, possible } = segment.withValue(Kind.Attribute, name, value);
  const checked = within(segment, document, possible).filter((node) => stringValueOf(segment, node) === value);
  return [...within(segment, document, certain), ...checked];
}

/** A constructed document has no value index, so its IDs are gathered when first asked for. By tree and document. */
const constructedIds = new WeakMap<Tree, Map<number, Map<string, number>>>();

function idsOfConstructed(tree: Tree, document: number): Map<string, number> {
  const byDocument = constructedIds.get(tree) ?? new Map<number, Map<string, number>>();
  let ids = byDocument.get(document);
  if (!ids) {
    ids = new Map();
    for (let node = tree.nodes.end(document); node > document; node--) {
      spend(1);
      if (tree.nodes.tag(node) & IS_ID) ids.set(trimSpace(stringValueOf(tree, node)), node);
    }
    constructedIds.set(tree, byDocument.set(document, ids));
  }
  return ids;
}

/** The first, if several have it. */
function attributeWithId(tree: Tree, document: number, id: string): number | undefined {
  if (!isStored(tree)) return idsOfConstructed(tree, document).get(id);
  const found = tree.manifest.idNames.flatMap((name) => attributesWithValue(tree, document, name, id));
  return sortedDistinct(found).find((node) => tree.nodes.tag(node) & IS_ID);
}

function elementsWithIds(lists: readonly string[], start: NodeItem): NodeItem[] {
  const { segment } = start;
  const document = documentAround(start);
  const elements: number[] = [];
  for (const list of lists) {
    for (const id of wordsOf(list)) {
      const attribute = isNcName(id) ? attributeWithId(segment, document, id) : undefined;
      if (attribute !== undefined) elements.push(segment.nodes.parent(attribute));
    }
  }
  return sortedDistinct(elements).map((node) => new NodeItem(segment, node));
}

interface References {
  document: number;
  attributeLists: AttributeLists;
  /** The expanded names of the attributes that are references on some element, and whether any of them is a list. */
  names: Map<number, boolean>;
}

/** For each segment, those of the document that was asked about last. */
const latestReferences = new WeakMap<Segment, References>();

/** The node table does not mark references, so the document's DOCTYPE is read again. */
function referencesOf(segment: Segment, document: number): References {
  const latest = latestReferences.get(segment);
  if (latest?.document === document) return latest;
  const { nodes, text } = segment;
  let root = document + 1;
  while (nodes.kind(root) !== Kind.Element) root++;
  const prolog = text.copy(nodes.from(document), nodes.from(root));
  spend(prolog.length >>> 4);
  const { attributeLists } = readProlog(prolog, xmlVersionOf(segment, document), THREAD_LIMITS);
  const names = new Map<number, boolean>();
  for (const list of attributeLists.values()) {
    for (const { name: written, type } of list.values()) {
      if (!type.startsWith('IDREF')) continue;
      for (const name of segment.names.matching(null, written.slice(written.indexOf(':') + 1)))
        names.set(name, names.get(name) || type === 'IDREFS');
    }
  }
  const references = { document, attributeLists, names };
  latestReferences.set(segment, references);
  return references;
}

function referencesTo(values: readonly string[], start: NodeItem): NodeItem[] {
  const { segment } = start;
  const document = documentAround(start);
  if (!isStored(segment)) return [];
  const { nodes, postings } = segment;
  const { attributeLists, names } = referencesOf(segment, document);
  const ids = new Set(values.map(trimSpace).filter(isNcName));
  const holdsId = (node: number): boolean => wordsOf(stringValueOf(segment, node)).some((word) => ids.has(word));
  const isDeclared = (node: number): boolean => {
    const list = attributeLists.get(qualifiedName(nameOf(segment, nodes.parent(node))));
    return list?.get(qualifiedName(nameOf(segment, node)))?.type.startsWith('IDREF') ?? false;
  };
  const found = [...names].flatMap(([name, isList]) => {
    if (!isList) return [...ids].flatMap((id) => attributesWithValue(segment, document, name, id));
    // The value index holds whole values, and so cannot find one word of a list.
    const lists = postings.listsOf(Kind.Attribute, name);
    return lists.flatMap((list) => within(segment, document, postings.run(list).starts)).filter(holdsId);
  });
  return sortedDistinct(found.filter(isDeclared)).map((node) => new NodeItem(segment, node));
}

export const ID_FUNCTIONS: FunctionDefinition[] = [
  define('fn:id($arg as xs:string*, $node as node()) as element()*', elementsWithIds, { defaultsTo: 'item' }),
  define('fn:element-with-id($arg as xs:string*, $node as node()) as element()*', elementsWithIds, {
    defaultsTo: 'item',
  }),
  define('fn:idref($arg as xs:string*, $node as node()) as node()*', referencesTo, { defaultsTo: 'item' }),
];
