// Builds a schema's mapping table: its elements expanded into a tree, with the OETID of each.

import type { ByteBudget } from '../../budget/byte-budget.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { writeOrdinal } from '../../nodes/oetid.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { Schema } from '../../schema/schema.ts';
import { childrenOf, type Element, globalElement, identityOf, rootNamed } from './element-graph.ts';

/** Types that are used in several places can make the tree exponentially larger than the schema. */
const MAX_ROWS = 100_000;

export interface MappingRow {
  oetid: string;
  name: string;
  namespace: string | null;
  path: string;
  level: number;
  recursive: boolean;
}

/**
 * A schema does not say which element is the root, so take the first global one that no other global element contains.
 */
function likelyRoot(schema: Schema): Element | undefined {
  const globals = schema.globals.elements.map((name) => globalElement(schema, name)).filter((one) => !one.abstract);
  const held = new Set(
    globals.flatMap((parent) => childrenOf(schema, parent).flatMap(({ name }) => (name === parent.name ? [] : name))),
  );
  return globals.find(({ name }) => !held.has(name)) ?? globals[0];
}

export function mappingTableOf(
  schema: Schema,
  { root, maxLevel = Number.POSITIVE_INFINITY }: { root?: string; maxLevel?: number },
  budget: ByteBudget,
): MappingRow[] {
  if (maxLevel < 0) throw new XylemError('BAD_USER_INPUT', 'maxLevel cannot be negative');
  const rows: MappingRow[] = [];
  const open = new Set<string>();
  const visit = (element: Element, sord: number, parent: Pick<MappingRow, 'oetid' | 'path' | 'level'>): void => {
    const name = localPart(element.name);
    const identity = identityOf(element);
    const row = {
      // Each name is listed once under its parent, so SSORD is 1.
      oetid: budget.text(parent.oetid + writeOrdinal(sord) + writeOrdinal(1)),
      name,
      namespace: budget.text(namespacePart(element.name)) || null,
      path: budget.text(`${parent.path}/${name}`),
      level: parent.level + 1,
      recursive: open.has(identity),
    };
    if (rows.push(row) > MAX_ROWS)
      throw new XylemError(
        'LIMIT_EXCEEDED',
        `the tree has more than ${MAX_ROWS} elements; narrow it with maxLevel or root`,
      );
    if (row.recursive || row.level >= maxLevel) return;
    open.add(identity);
    for (const [index, child] of childrenOf(schema, element).entries()) visit(child, index + 1, row);
    open.delete(identity);
  };
  const start = root === undefined ? likelyRoot(schema) : rootNamed(schema, root);
  if (start) visit(start, 1, { oetid: '', path: '', level: -1 });
  return rows;
}
