// What an edit changed, as the paths of names that rules' reads are compared with.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Difference } from '../../schema/incremental/difference.ts';
import type { Segment } from '../../segment/segment.ts';
import { type LabelPath, type LabelPaths, passes } from '../run/label-paths.ts';
import type { Read } from './reads.ts';

/** A subtree that only one of the two versions has. */
interface Subtree {
  node: number;
  path: LabelPath;
}

export class Changes {
  /** The new subtrees. An element whose name or namespaces changed counts as new, with all that is in it. */
  readonly added: Subtree[];
  /** The nodes of the new version that the old one had too, and that have a change inside them. */
  readonly opened = new Map<number, LabelPath>();
  /** The paths of all the nodes that were added or removed. */
  private readonly replacedPaths = new Set<LabelPath>();
  private readonly openedPaths: LabelPath[];
  /** The last names of both kinds of path. Most reads are of other names, and need no closer look. */
  private readonly localNames: Set<string>;

  constructor(difference: Difference, paths: LabelPaths) {
    const { before, after } = difference;
    const opened = difference.opened.filter(
      (node) => !node.isRetagged || tagOf(before, node.before) === tagOf(after, node.after),
    );
    const compare = (side: 'before' | 'after', onOpened?: Map<number, LabelPath>): Subtree[] => {
      const kept = new Map(difference.kept.map((stretch) => [stretch[side], stretch.count]));
      const subtrees = ownSubtrees(difference[side], paths, kept, new Set(opened.map((node) => node[side])), onOpened);
      for (const subtree of subtrees) this.notePathsIn(difference[side], paths, subtree);
      return subtrees;
    };
    compare('before');
    this.added = compare('after', this.opened);
    this.openedPaths = [...new Set(this.opened.values())];
    this.localNames = new Set([...this.openedPaths, ...this.replacedPaths].map(({ localName }) => localName));
  }

  /** The greatest reach among the reads whose result the edit may have changed, or -1 if there is none. */
  reachOf(reads: Read[]): number {
    let greatest = -1;
    for (const { chain, reach, isOfContent } of reads) {
      const { localName } = chain[chain.length - 1];
      if (reach <= greatest || (localName !== null && !this.localNames.has(localName))) continue;
      const isOnChain = (path: LabelPath): boolean => {
        let place: LabelPath | undefined = path;
        for (let index = chain.length - 1; index >= 0; index--, place = place.parent)
          if (!place || !passes(chain[index], place)) return false;
        return true;
      };
      spend(this.replacedPaths.size);
      if (isOfContent && this.openedPaths.some(isOnChain)) greatest = reach;
      else for (const path of this.replacedPaths) if (isOnChain(path)) greatest = reach;
    }
    return greatest;
  }

  private notePathsIn(segment: Segment, paths: LabelPaths, { node: first, path }: Subtree): void {
    const { nodes } = segment;
    const pathOf = paths.readerOf(segment);
    const open = [path];
    this.replacedPaths.add(path);
    for (let node = first + 1, end = nodes.end(first); node <= end; node++) {
      spend(1);
      const depth = nodes.level(node) - nodes.level(first);
      open[depth] = pathOf(open[depth - 1], node);
      this.replacedPaths.add(open[depth]);
    }
  }
}

/** The element's name and namespace declarations. */
function tagOf({ nodes, names }: Segment, element: number): string {
  const own = [element];
  for (let node = element + 1, end = nodes.firstChild(element); node < end; node++)
    if (nodes.kind(node) === Kind.Namespace) own.push(node);
  return JSON.stringify(own.map((node) => names.names[nodes.name(node)]));
}

/** Goes down through the opened nodes and past the kept stretches. What is left is only in this version. */
function ownSubtrees(
  segment: Segment,
  paths: LabelPaths,
  kept: Map<number, number>,
  opened: Set<number>,
  onOpened?: Map<number, LabelPath>,
): Subtree[] {
  const { nodes } = segment;
  const pathOf = paths.readerOf(segment);
  const subtrees: Subtree[] = [];
  const pending: Subtree[] = [{ node: 0, path: paths.root }];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    onOpened?.set(parent.node, parent.path);
    for (let node = parent.node + 1, end = nodes.end(parent.node); node <= end; ) {
      spend(1);
      const count = kept.get(node);
      if (count === undefined) (opened.has(node) ? pending : subtrees).push({ node, path: pathOf(parent.path, node) });
      node = count === undefined ? nodes.end(node) + 1 : node + count;
    }
  }
  return subtrees;
}
