import { descendantsOf, isAttribute, localName, type PathNode, pathTo } from '../xpath/path-tree.ts';

export interface Column {
  name: string;
  xpath: string;
}

const MAX_OFFERED = 60;
const FIRST_COLUMNS = 6;

const holdsValue = (node: PathNode): boolean => node.children.every(isAttribute);

/**
 * Columns to offer: the attributes and leaf elements below the row nodes, nearest first. Each is named after the
 * shortest end of its path that makes the name unique.
 */
export function offeredColumns(rows: PathNode[]): Column[] {
  const paths = rows.flatMap((row) =>
    [row, ...descendantsOf(row)].filter(holdsValue).map((node) => {
      const names = [localName(node.step)];
      for (let above = node.parent; node !== row && above && above !== row; above = above.parent)
        names.unshift(localName(above.step));
      return { xpath: pathTo(node, row), names };
    }),
  );
  const columns: Column[] = [];
  for (const { xpath, names } of paths.sort((a, b) => a.names.length - b.names.length)) {
    if (columns.length === MAX_OFFERED) break;
    if (columns.some((column) => column.xpath === xpath)) continue;
    const endings = names.map((_, length) => names.slice(-1 - length).join('_'));
    columns.push({ xpath, name: freeName(endings, columns) });
  }
  return columns;
}

export const firstColumns = (rows: PathNode[]): Column[] => {
  const offered = offeredColumns(rows).slice(0, FIRST_COLUMNS);
  return offered.length > 0 ? offered : [{ name: 'value', xpath: '.' }];
};

/** The first of `wishes` that no column has as its name, or else the last one with a number added. */
export function freeName(wishes: string[], columns: Column[]): string {
  const isFree = (name: string): boolean => columns.every((column) => column.name !== name);
  let name = wishes.find(isFree);
  for (let number = 2; name === undefined; number++) name = [`${wishes.at(-1)}_${number}`].find(isFree);
  return name;
}
