// A collection's level table and path table: the sum of its segments' tables, leaving out deleted documents.

import { containedIn } from '../../nodes/joins/level-join.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { StoredSchemas } from '../../schema/stored.ts';
import { pathTypes } from '../../schema/stored-types.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import { type SchemaScope, schemaFor } from '../../segment/format/schema-revisions.ts';
import { nameWriterUnder } from '../declared-namespaces.ts';
import type { LiveSegment, Snapshot } from '../snapshot.ts';

export interface NameLevels {
  name: string;
  namespace: string | null;
  levels: number[];
  count: number;
}

export interface PathSummary {
  path: string;
  count: number;
  /** The schema type of the path's nodes. Null if no schema declares one, or two schemas disagree. */
  type: string | null;
}

export function levelTable(snapshot: Snapshot): NameLevels[] {
  const rows = new Map<string, NameLevels>();
  for (const live of snapshot.segments) {
    const { postings, names } = live.segment;
    for (const list of postings.lists) {
      if (list.kind !== Kind.Element) continue;
      const count =
        live.entry.deletedCount === 0 ? list.count : containedIn(live.liveDocuments, postings.run(list)).starts.length;
      if (count === 0) continue;
      const { localName, namespace } = names.names[list.name];
      const key = `${localName} ${namespace}`;
      const row = rows.get(key) ?? { name: localName, namespace: namespace || null, levels: [], count: 0 };
      if (!row.levels.includes(list.level)) row.levels.push(list.level);
      row.count += count;
      rows.set(key, row);
    }
  }
  return [...rows]
    .sort(([a], [b]) => compareCodePoints(a, b))
    .map(([, row]) => ({ ...row, levels: row.levels.sort((a, b) => a - b) }));
}

export function pathTable(snapshot: Snapshot, scope: SchemaScope, schemas: StoredSchemas): PathSummary[] {
  const write = nameWriterUnder(snapshot.state, snapshot.documents());
  const rows = new Map<string, { count: number; types: Set<string> }>();
  for (const live of snapshot.segments) {
    const { paths, names } = live.segment;
    const liveCounts = livePathCounts(live);
    const typesBySchema = live.entry.readings.flatMap((binding) => {
      const schema = schemas.openIfAny(schemaFor(scope, binding.schema));
      return schema ? [pathTypes(live.segment, schema)] : [];
    });
    const written = [''];
    for (let path = 1; path < liveCounts.length; path++) {
      const kind = paths.kind[path];
      if (liveCounts[path] === 0 || (kind !== Kind.Element && kind !== Kind.Attribute)) continue;
      // Segments may use different prefixes for one namespace. Dropping the prefix lets `write` choose the same for
      // all.
      const name: Name = { ...names.names[paths.name[path]], prefix: '' };
      const isAttribute = kind === Kind.Attribute;
      written[path] = `${written[paths.parent[path]]}/${isAttribute ? '@' : ''}${write(name, isAttribute)}`;
      const row = rows.get(written[path]) ?? { count: 0, types: new Set() };
      row.count += liveCounts[path];
      for (const type of typesBySchema.flatMap((types) => types[path] ?? [])) row.types.add(type);
      rows.set(written[path], row);
    }
  }
  return [...rows]
    .sort(([a], [b]) => compareCodePoints(a, b))
    .map(([path, { count, types }]) => ({ path, count, type: types.size === 1 ? [...types][0] : null }));
}

function livePathCounts(live: LiveSegment): Int32Array {
  const { paths, nodes, names, documentNodes } = live.segment;
  if (live.entry.deletedCount === 0) return paths.count;
  const counts = paths.count.slice();
  const pathOf = new Map(
    Array.from(paths.parent, (parent, path) => [`${parent} ${paths.kind[path]} ${paths.name[path]}`, path]),
  );
  for (const ordinal of live.tombstones.keys()) {
    if (live.isLive(ordinal)) continue;
    const pathAbove = [0];
    for (let node = documentNodes.starts[ordinal] + 1; node <= documentNodes.ends[ordinal]; node++) {
      const level = nodes.level(node);
      const path = pathOf.get(`${pathAbove[level]} ${nodes.kind(node)} ${names.expanded[nodes.name(node)]}`) ?? 0;
      pathAbove[level + 1] = path;
      counts[path]--;
    }
  }
  return counts;
}
