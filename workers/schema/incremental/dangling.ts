// References whose target an edit takes away, in the form that removing them needs.

import { Kind } from '../../nodes/node-table.ts';
import type { DocumentVersion } from './version.ts';

/** An attribute, or an element with simple content. A default is never one, since there is nothing to remove. */
export interface Dangling {
  /** Its position in the new version. */
  node: number;
  /** The IDs that it names in vain, or the value of a keyref's field. */
  missing: string[];
  /** The rest of a list of IDREFs. If there is none, removing the reference means removing the node. */
  remaining: string[];
}

export const tokensOf = (text: string): string[] => text.split(/[ \t\n\r]+/).filter(Boolean);

export function danglingIdrefs(version: DocumentVersion, node: number, lost: Set<string>): Dangling | undefined {
  if (version.nodes.isImplied(node)) return undefined;
  if (version.nodes.kind(node) === Kind.Element) {
    // An element also stands in for its attributes' defaults.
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

/** Ascending, with each node once. The later entry for a node wins. */
export function inOrder(all: Dangling[]): Dangling[] {
  return [...new Map(all.map((dangling) => [dangling.node, dangling])).values()].sort((a, b) => a.node - b.node);
}
