// Fetches the nodes of the tree view. Children are fetched by position, so any page of a long list can be read
// directly.

import { type Operation, request } from '../api/client.ts';
import type { StoredDocument } from '../document/stored-document.ts';

export const PAGE_SIZE = 100;
/** Browsers cannot scroll through many more rows than this, so a longer list of children is grouped into ranges. */
export const RANGE_SIZE = 100_000;
const PREVIEW_CHARACTERS = 200;

/** The children that the tree shows: all but white-space-only text. */
const SHOWN = 'node()[not(self::text()) or normalize-space()]';
/**
 * With more child elements than this, only the elements are listed. Finding other nodes would mean reading all the
 * text.
 */
const MAX_MIXED_ELEMENTS = 10_000;
const IF_MIXED = `self::*[count(*) <= ${MAX_MIXED_ELEMENTS}]`;

/** A row's children: `count` nodes from `offset` on, among those that `xpath` selects from the node `contextId`. */
export interface Children {
  contextId: string;
  xpath: string;
  offset: number;
  count: number;
}

export interface TreeNode {
  id: string;
  kind: 'ELEMENT' | 'TEXT' | 'COMMENT' | 'PROCESSING_INSTRUCTION' | 'RANGE';
  name: string | null;
  oetid: string | null;
  attributes: { name: string; preview: string }[];
  /** The start of its text, if it has no children to show. */
  preview: string;
  children: Children;
}

type Fetched = Omit<TreeNode, 'children' | 'preview'> & {
  preview: string | null;
  elements: string;
  remarks: string;
  texts: string;
};

const PAGE: Operation<{ node: { select: { totalCount: number; nodes: Fetched[] } } | null }> = `
query ($id: ID!, $xpath: String!) {
  node(id: $id) {
    select(xpath: $xpath, first: ${PAGE_SIZE}) {
      totalCount
      nodes {
        id kind name oetid
        attributes { name preview: value(xpath: "substring(., 1, ${PREVIEW_CHARACTERS})") }
        preview: value(xpath: "substring(normalize-space(self::node()[not(*)]), 1, ${PREVIEW_CHARACTERS})")
        elements: value(xpath: "count(*)")
        remarks: value(xpath: "count(${IF_MIXED}/comment()) + count(${IF_MIXED}/processing-instruction())")
        texts: value(xpath: "count(${IF_MIXED}/text()[normalize-space()])")
      }
    }
  }
}`;

function treeNode({ elements, remarks, texts, preview, ...node }: Fetched): TreeNode {
  const markup = Number(elements) + Number(remarks);
  const count = markup === 0 ? 0 : markup + Number(texts);
  // Use `*` if all the children are elements, because the index can answer that.
  const xpath = count === Number(elements) ? '*' : SHOWN;
  return {
    ...node,
    preview: count === 0 ? (preview ?? '') : '',
    children: { contextId: node.id, xpath, offset: 0, count },
  };
}

export const isCutIntoRanges = ({ count }: Children): boolean => count > RANGE_SIZE;
export const rowCountOf = (children: Children): number =>
  isCutIntoRanges(children) ? Math.ceil(children.count / RANGE_SIZE) : children.count;

function rangesOf(children: Children): TreeNode[] {
  return Array.from({ length: rowCountOf(children) }, (_, index) => {
    const offset = index * RANGE_SIZE;
    return {
      id: `${children.contextId} ${index}`,
      kind: 'RANGE',
      name: null,
      oetid: null,
      attributes: [],
      preview: '',
      children: { ...children, offset, count: Math.min(RANGE_SIZE, children.count - offset) },
    };
  });
}

export async function fetchPage(children: Children, page: number): Promise<TreeNode[]> {
  const from = page * PAGE_SIZE;
  if (isCutIntoRanges(children)) return rangesOf(children).slice(from, from + PAGE_SIZE);
  const start = children.offset + from;
  const xpath = `${children.xpath}[position() > ${start}][position() <= ${PAGE_SIZE}]`;
  const { node } = await request(PAGE, { id: children.contextId, xpath });
  return node?.select.nodes.map(treeNode) ?? [];
}

const TOP: Operation<{ node: { value: string } | null }> =
  'query ($id: ID!) { node(id: $id) { value(xpath: "count(../node())") } }';

/** The top level of the tree: the root element, and the comments and processing instructions around it. */
export async function fetchTop(rootId: string): Promise<Children> {
  const { node } = await request(TOP, { id: rootId });
  return { contextId: rootId, xpath: '../node()', offset: 0, count: Number(node?.value ?? 0) };
}

const OTHERS_BEFORE = `self::*[count(../*) <= ${MAX_MIXED_ELEMENTS}]/preceding-sibling::${SHOWN}[not(self::*)]`;
const POSITION = `position: value(xpath: "count(preceding-sibling::*) + count(${OTHERS_BEFORE})")`;
const POSITIONS: Operation<{
  document: { node: { position: string; ancestors: { position: string }[] } | null } | null;
}> = `
query ($collection: String!, $uri: String!, $oetid: String!) {
  document(collection: $collection, uri: $uri) { node(oetid: $oetid) { ${POSITION} ancestors { ${POSITION} } } }
}`;

/**
 * The positions, among the siblings shown, of an element's ancestors and then itself. Empty if there is no such
 * element.
 */
export async function fetchPositions({ collection, uri }: StoredDocument, oetid: string): Promise<number[]> {
  const node = (await request(POSITIONS, { collection, uri, oetid })).document?.node;
  return node ? [...node.ancestors, node].map(({ position }) => Number(position)) : [];
}
