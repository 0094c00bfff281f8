// A collection's path table as a tree.

export interface PathNode {
  /** The name as it is written in an XPath step, with `@` before an attribute's. */
  step: string;
  /** The same as the server wrote it, with the documents' prefix or as `Q{uri}name`. */
  qualified: string;
  count: number;
  parent: PathNode | null;
  children: PathNode[];
}

const STEP = /(?:Q\{[^}]*\}|[^/])+/g;

export const isAttribute = ({ step }: PathNode): boolean => step.startsWith('@');
export const localName = (step: string): string => step.replace(/^@?(?:Q\{[^}]*\}|[^:]*:)?/, '');
export const descendantsOf = (node: PathNode): PathNode[] =>
  node.children.flatMap((child) => [child, ...descendantsOf(child)]);

/** The XPath to `node` from `origin`, or by default from the document node. */
export function pathTo(node: PathNode, origin?: PathNode): string {
  if (node === origin) return '.';
  if (!node.parent) return '';
  return node.parent === origin ? node.step : `${pathTo(node.parent, origin)}/${node.step}`;
}

export function pathTree(paths: { path: string; count: number }[]): PathNode {
  const stepLists = paths.map(({ path }): string[] => path.match(STEP) ?? []);
  const unqualified = (step: string): string => step.replace(/Q\{[^}]*\}|[^@:]+:/, '');
  const spellings = new Map<string, number>();
  for (const step of new Set(stepLists.flat()))
    spellings.set(unqualified(step), (spellings.get(unqualified(step)) ?? 0) + 1);
  // `*:name` is easier to read than `Q{uri}name`, and is equivalent if no other namespace has that name.
  const spelled = (step: string): string =>
    spellings.get(unqualified(step)) === 1 ? step.replace(/Q\{[^}]*\}/, '*:') : step;

  const root: PathNode = { step: '', qualified: '', count: 0, parent: null, children: [] };
  const nodes = new Map<string, PathNode>();
  for (const [index, steps] of stepLists.entries()) {
    let [parent, path] = [root, ''];
    for (const step of steps) {
      path += `/${step}`;
      const node = nodes.get(path) ?? { step: spelled(step), qualified: step, count: 0, parent, children: [] };
      if (!nodes.has(path)) parent.children.push(node);
      nodes.set(path, node);
      parent = node;
    }
    parent.count = paths[index].count;
  }
  return root;
}

/**
 * The paths that look most like records: elements that repeat or have several children, and first those that do both.
 */
export function recordPaths(root: PathNode, limit: number): PathNode[] {
  const elements = descendantsOf(root).filter((node) => !isAttribute(node));
  const rank = (node: PathNode): number =>
    Math.min(node.children.length, 2) + (node.count > (node.parent?.count ?? 0) ? 3 : 0);
  return elements
    .filter((node) => rank(node) > 1)
    .sort((a, b) => rank(b) - rank(a) || b.count - a.count)
    .slice(0, limit);
}
