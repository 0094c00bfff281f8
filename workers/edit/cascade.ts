import type { Dangling } from '../schema/incremental/dangling.ts';
import { serialOf } from './markup.ts';
import type { Operations } from './operations.ts';
import type { Splicer } from './splicer.ts';

/** Takes the lost IDs out of the nodes that name them, and deletes those nodes that named nothing else. */
export function removeReferences({ view }: Splicer, operations: Operations, dangling: Dangling[]): void {
  const referrers = dangling.map(({ node, remaining }) => ({ serial: serialOf(view, node), remaining }));
  for (const { serial, remaining } of referrers)
    if (remaining.length > 0) operations.setValue(operations.find(serial), remaining.join(' '));
  const emptied = referrers.flatMap(({ serial, remaining }) => (remaining.length > 0 ? [] : operations.find(serial)));
  if (emptied.length > 0) operations.delete(emptied);
}
