// Reads a segment that has no value index or word index yet, so that an upload can be queried before they are built.

import { spend } from '../../budget/task-budget.ts';
import { nameKey } from '../../nodes/names.ts';
import { IS_ID, Kind } from '../../nodes/node-table.ts';
import { jsonBlock } from '../format/blocks.ts';
import { manifestAddress } from '../format/manifest.ts';
import type { UnindexedSegment } from '../format/unindexed-segment.ts';
import type { ValueMatches } from '../indexes/value-index.ts';
import type { Segment } from '../segment.ts';
import { StoredSegment } from '../stored-segment.ts';
import { tablesOf } from './build-indexes.ts';

const NO_NODES = new Int32Array(0);

/** It answers everything but searches for words. Values are looked up in tables that it makes for one name at a time. */
export function readUnindexed({ id, manifest, blocks, input }: UnindexedSegment): Segment {
  const byAddress = new Map(blocks.map(({ address, data }) => [address, data]));
  byAddress.set(manifestAddress(id), jsonBlock({ ...manifest, idNames: [], valueFences: [], termFences: [] }));
  const stored = new StoredSegment(id, {
    get: (address) => byAddress.get(address) as SharedArrayBuffer,
    prefetch() {},
  });
  const segment = Object.assign(stored, tablesOf(input, stored.names));
  const { nodes, postings, values } = segment;

  const tables = new Map<number, Map<string, number[] | Int32Array>>();
  segment.withValue = (kind: Kind, name: number, value: string): ValueMatches => {
    let table = tables.get(nameKey(kind, name));
    if (!table) {
      const built = new Map<string, number[]>();
      for (const list of postings.listsOf(kind, name)) {
        for (const node of postings.run(list).starts) {
          spend(1 + nodes.end(node) - node);
          const own = values.string(node);
          if (!built.get(own)?.push(node)) built.set(own, [node]);
        }
      }
      table = built;
      tables.set(nameKey(kind, name), table);
    }
    const found = table.get(value) ?? NO_NODES;
    if (!Array.isArray(found)) return { certain: found, possible: NO_NODES };
    // Each document of a large upload may ask for the same value.
    const certain = Int32Array.from(found).sort();
    table.set(value, certain);
    return { certain, possible: NO_NODES };
  };

  let idNames: number[] | undefined;
  const hasIds = (list: Parameters<typeof postings.run>[0]): boolean =>
    list.kind === Kind.Attribute && postings.run(list).starts.some((node) => nodes.tag(node) & IS_ID);
  Object.defineProperty(segment.manifest, 'idNames', {
    get: () => (idNames ??= [...new Set(postings.lists.filter(hasIds).map(({ name }) => name))]),
  });
  return segment;
}
