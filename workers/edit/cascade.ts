import type { Dangling } from '../schema/incremental/dangling.ts';
import { serialOf } from './markup.ts';
import type { Operations } from './operations.ts';
import type { Splicer } from './splicer.ts';

/**
 * Cascades a deletion: removes the deleted IDs from the nodes that refer to them, and deletes each such node that has
 * no other ID left.
 */
export function removeReferences({ view }: Splicer, operations: Operations, dangling: Dangling[]): void {
  const referrers = dangling.map(({ node, remaining }) => ({ serial: serialOf(view, node), remaining }));
  for (const { serial, remaining } of referrers)
    if (remaining.length > 0) operations.setValue(operations.find(serial), remaining.join(' '));
  const emptied = referrers.flatMap(({ serial, remaining }) => (remaining.length > 0 ? [] : operations.find(serial)));
  if (emptied.length > 0) operations.delete(emptied);
}
