// The tree's reads. Children are fetched by position, so that any stretch of a long list can be had directly.

import { type Operation, request } from '../api/client.ts';
import type { StoredDocument } from '../document/stored-document.ts';

export const PAGE_SIZE = 100;
/** A browser cannot scroll through many more rows, so a longer list of children is cut into ranges. */
export const RANGE_SIZE = 100_000;
const PREVIEW_CHARACTERS = 200;

/** White space between tags is left out. */
const SHOWN = 'node()[not(self::text()) or normalize-space()]';
/** Among more elements than this, nothing else is listed: finding it would mean reading all of their text. */
const MAX_MIXED_ELEMENTS = 10_000;
const IF_MIXED = `self::*[count(*) <= ${MAX_MIXED_ELEMENTS}]`;

/** The stretch of nodes that are a row's children. */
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
  // A list of elements alone is served by the index.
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

/** The root element, with the comments and instructions around it. */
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

/** An element's place among its shown siblings, after those of its ancestors. Empty if there is no such element. */
export async function fetchPositions({ collection, uri }: StoredDocument, oetid: string): Promise<number[]> {
  const node = (await request(POSITIONS, { collection, uri, oetid })).document?.node;
  return node ? [...node.ancestors, node].map(({ position }) => Number(position)) : [];
}
