// The path table. The segments' tables are merged into one tree, and a path is written out only if it is on the page.

import type { Snapshot } from '../collection/snapshot.ts';
import type { Name } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { nameWriter } from '../query/trees/scope.ts';
import { type InspectedRows, type InspectRequest, rowsOf, Scope } from './scope.ts';

export interface StoredPath {
  path: string;
  level: number;
  count: number;
}

interface PathNode {
  parent: PathNode | undefined;
  kind: Kind;
  name: Name;
  level: number;
  count: number;
  children?: Map<string, PathNode>;
}

/** The paths of elements and attributes, each followed by those below it, in the order in which they first occur. */
export function pathTableRows(snapshot: Snapshot, request: InspectRequest): InspectedRows<StoredPath> {
  const scope = new Scope(snapshot, request.uri);
  const paths = inTreeOrder(mergePathTables(scope));
  const write = nameWriter(scope.documents);
  return rowsOf(paths.length, request, (index) => {
    let path = '';
    for (let step = paths[index]; step.parent; step = step.parent)
      path = `/${step.kind === Kind.Attribute ? '@' : ''}${write(step.name)}${path}`;
    return { path, level: paths[index].level, count: paths[index].count };
  });
}

function mergePathTables({ segments }: Scope): PathNode {
  const noName = { prefix: '', localName: '', namespace: '' };
  const root: PathNode = { parent: undefined, kind: Kind.Document, name: noName, level: -1, count: 0 };
  for (const part of segments) {
    const { paths, names } = part.segment;
    /** By the segment's own path number. A parent comes before its children, and has nodes if any of them has. */
    const merged = [root];
    for (let path = 1; path < paths.count.length; path++) {
      const kind = paths.kind[path];
      if ((kind !== Kind.Element && kind !== Kind.Attribute) || paths.count[path] === 0) continue;
      const count = part.countOf(part.segment.listOfPath(path));
      if (count === 0) continue;
      const parent = merged[paths.parent[path]];
      const name = names.names[paths.name[path]];
      const key = `${kind} ${name.localName} ${name.namespace}`;
      parent.children ??= new Map();
      merged[path] = parent.children.get(key) ?? { parent, kind, name, level: paths.level[path], count: 0 };
      merged[path].count += count;
      parent.children.set(key, merged[path]);
    }
  }
  return root;
}

/** Leaves out the root itself. It uses a stack, since a document may be nested deeper than calls can be. */
function inTreeOrder(root: PathNode): PathNode[] {
  const ordered: PathNode[] = [];
  const waiting = [root];
  for (let path = waiting.pop(); path; path = waiting.pop()) {
    if (path !== root) ordered.push(path);
    for (const child of [...(path.children?.values() ?? [])].reverse()) waiting.push(child);
  }
  return ordered;
}
