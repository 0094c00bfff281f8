// Describes the references whose target an edit removed, so that a cascading delete can remove them too.

import { Kind } from '../../nodes/node-table.ts';
import type { DocumentVersion } from './version.ts';

/**
 * An attribute or a simple-content element with a dangling reference. Never a default value, which cannot be removed.
 */
export interface Dangling {
  /** Its position in the new version. */
  node: number;
  /** The IDs that it refers to and that no longer exist, or the value of a keyref's field. */
  missing: string[];
  /** The other IDs in a list of IDREFs. If there are none, removing the reference means removing the node. */
  remaining: string[];
}

export const tokensOf = (text: string): string[] => text.split(/[ \t\n\r]+/).filter(Boolean);

export function danglingIdrefs(version: DocumentVersion, node: number, lost: Set<string>): Dangling | undefined {
  if (version.nodes.isImplied(node)) return undefined;
  if (version.nodes.kind(node) === Kind.Element) {
    // References in an attribute's default are recorded on its element, so check that the element's own value is one.
    const type = version.assessmentOf(node)?.type;
    if (type?.content !== 'simple' || !type.datatype.hasRole) return undefined;
  }
  const tokens = tokensOf(version.segment.values.string(node));
  const missing = [...new Set(tokens.filter((token) => lost.has(token)))];
  return missing.length > 0 ? { node, missing, remaining: tokens.filter((token) => !lost.has(token)) } : undefined;
}

export function danglingField({ nodes, segment }: DocumentVersion, node: number): Dangling | undefined {
  return nodes.isImplied(node) ? undefined : { node, missing: [segment.values.string(node)], remaining: [] };
}

/** Sorts into document order, with each node once. The later entry for a node wins. */
export function inOrder(all: Dangling[]): Dangling[] {
  return [...new Map(all.map((dangling) => [dangling.node, dangling])).values()].sort((a, b) => a.node - b.node);
}
