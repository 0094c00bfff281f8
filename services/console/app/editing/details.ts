// Fetches what the inspector shows about a node, and what its edit forms start from.

import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { useLive } from '../api/cache.ts';
import { type Operation, request } from '../api/client.ts';
import type { StoredDocument } from '../document/stored-document.ts';
import { ifSmall } from '../markup/size.ts';
import type { TreeNode } from '../tree/nodes.ts';

export interface Details {
  id: string;
  kind: TreeNode['kind'];
  name: string | null;
  namespace: string | null;
  oetid: string | null;
  path: string;
  type: string | null;
  hasMarkup: 'true' | 'false';
  defaultNamespace: string | null;
  parent: { id: string; defaultNamespace: string | null } | null;
  previousSibling: { id: string; name: string } | null;
  nextSibling: { id: string; name: string } | null;
  attributes: { id: string; name: string; text: string }[];
  /** The node's markup and text. The list is empty if the node is too large to fetch. */
  small: { nodes: { xml: string; text: string }[] };
}

const DEFAULT_NAMESPACE = `defaultNamespace: value(xpath: "namespace::*[name() = '']")`;
const DETAILS: Operation<{ node: Details | null }> = `query ($id: ID!) {
  node(id: $id) {
    id kind name namespace oetid path type ${DEFAULT_NAMESPACE}
    hasMarkup: value(xpath: "boolean(*[1] | comment() | processing-instruction())")
    parent { id ${DEFAULT_NAMESPACE} }
    previousSibling { id name }
    nextSibling { id name }
    attributes { id name text }
    small: select(xpath: "${ifSmall(2000, 200_000)}", first: 1) { nodes { xml text } }
  }
}`;

export function useDetails(id: string | null, { version }: StoredDocument): UseQueryResult<Details | null> {
  return useQuery({
    queryKey: ['details', id, version],
    queryFn: async ({ signal }) => (id === null ? null : (await request(DETAILS, { id }, signal)).node),
    placeholderData: keepPreviousData,
  });
}

export type Position = 'BEFORE' | 'AFTER' | 'FIRST' | 'LAST';

export interface AllowedName {
  name: string;
  namespace: string | null;
}

interface Allowed {
  constrained: boolean;
  elements: AllowedName[];
  attributes: AllowedName[];
  text: boolean;
}

const ALLOWED: Operation<{ allowed: Allowed }> =
  `query ($collection: String!, $uri: String!, $id: ID!, $position: Position!) {
  allowed(collection: $collection, uri: $uri, target: { id: $id }, position: $position) {
    constrained text elements { name namespace } attributes { name namespace }
  }
}`;

/** What the schema allows at this position, or undefined if no schema constrains it. */
export function useAllowed(stored: StoredDocument, node: Details, position: Position): Allowed | undefined {
  const { collection, uri, schema } = stored;
  const isInside = position === 'FIRST' || position === 'LAST';
  const enabled = schema !== null && (isInside ? node.kind === 'ELEMENT' : node.parent !== null);
  const allowed = useLive(ALLOWED, { collection, uri, id: node.id, position }, { enabled }).data?.allowed;
  return allowed?.constrained ? allowed : undefined;
}
