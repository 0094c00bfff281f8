// What all edited versions of one stored document share: the base segment, a name table and a path table. The tables
// only grow, so a name id or path id means the same in every version.

import type { Run } from '../../nodes/joins/runs.ts';
import { NameTable, nameKey } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { ancestorElements } from '../../nodes/relatives.ts';
import type { PathTable } from '../../segment/format/path-table.ts';
import { hasLists, type ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';

/** One step of a path. `name` is an id in the lineage's name table. */
export interface PathStep {
  kind: Kind;
  name: number;
}

/**
 * A segment that pieces come from: the base, or the new nodes of one splice. It translates name ids between that
 * segment and the lineage.
 */
export class PieceSource {
  readonly segment: Segment;
  /** Maps the segment's name ids to the lineage's. Undefined for the base, which has the same ids as the lineage. */
  readonly nameIds: Int32Array | undefined;
  private readonly names: NameTable;
  private readonly ownNames = new Map<number, number>();
  private childPaths: (Map<number, number> | undefined)[] | undefined;

  constructor(segment: Segment, names: NameTable, isBase: boolean) {
    this.segment = segment;
    this.names = names;
    if (isBase) return;
    this.nameIds = Int32Array.from(segment.names.names, ({ prefix, localName, namespace }) =>
      names.intern(prefix, localName, namespace),
    );
    for (const [own, id] of this.nameIds.entries()) this.ownNames.set(names.expanded[id], segment.names.expanded[own]);
  }

  /** The id of a node's expanded name in the lineage's name table. */
  expandedName(node: number): number {
    const own = this.segment.nodes.name(node);
    return this.names.expanded[this.nameIds ? this.nameIds[own] : own];
  }

  /** Translates the lineage's id of an expanded name to the segment's, or -1 if the segment lacks the name. */
  ownName(name: number): number {
    if (this.nameIds) return this.ownNames.get(name) ?? -1;
    return name < this.segment.names.names.length ? name : -1;
  }

  run(kind: Kind, name: number, level: number): Run | undefined {
    const { postings } = this.segment;
    const own = this.ownName(name);
    const list = own < 0 ? undefined : postings.listsOf(kind, own).find((entry) => entry.level === level);
    return list && postings.run(list);
  }

  /** The segment's posting list for the path made of `node`'s own path followed by `steps`. */
  runBelow(node: number, steps: PathStep[]): Run | undefined {
    let path = this.pathOf(node);
    for (const { kind, name } of steps) path = path < 0 ? path : this.childPath(path, kind, this.ownName(name));
    return path < 0 ? undefined : this.segment.postings.run(this.segment.listOfPath(path));
  }

  private pathOf(node: number): number {
    const { nodes, names } = this.segment;
    return ancestorElements(nodes, node).reduce(
      (path, element) => this.childPath(path, Kind.Element, names.expanded[nodes.name(element)]),
      0,
    );
  }

  /** The id of a child path in the segment's path table, or -1 if it has no such path. */
  private childPath(above: number, ownKind: Kind, ownName: number): number {
    if (!this.childPaths) {
      const { parent, kind, name } = this.segment.paths;
      this.childPaths = [];
      for (let path = 1; path < parent.length; path++)
        this.childPaths[parent[path]] = (this.childPaths[parent[path]] ?? new Map()).set(
          nameKey(kind[path], name[path]),
          path,
        );
    }
    return this.childPaths[above]?.get(nameKey(ownKind, ownName)) ?? -1;
  }
}

interface PathRow {
  parent: number;
  kind: Kind;
  name: number;
  level: number;
  /** The index in `lists` of the posting list that holds this path's nodes, or -1 if their kind has no lists. */
  list: number;
  children?: Map<number, number>;
}

export class Lineage {
  readonly base: PieceSource;
  readonly ordinal: number;
  readonly names: NameTable;
  private readonly rows: PathRow[] = [];
  private readonly lists: Pick<ListEntry, 'kind' | 'name' | 'level'>[] = [];
  private readonly listIndexes = new Map<string, number>();
  private columns: Omit<PathTable, 'count'> | undefined;

  /**
   * The path table starts as a copy of the base's, with the same ids. `ordinal` is the document's place in the base.
   */
  constructor(base: Segment, ordinal: number) {
    this.names = new NameTable(base.names.names);
    this.base = new PieceSource(base, this.names, true);
    this.ordinal = ordinal;
    const { parent, kind, name } = base.paths;
    for (let path = 0; path < parent.length; path++) this.addPath(parent[path], kind[path] as Kind, name[path]);
  }

  get pathCount(): number {
    return this.rows.length;
  }

  childPath(parent: number, kind: Kind, name: number): number {
    return this.rows[parent].children?.get(nameKey(kind, name)) ?? this.addPath(parent, kind, name);
  }

  /** The steps of a path, from the root element down. */
  stepsOf(path: number): PathStep[] {
    const steps: PathStep[] = [];
    for (let own = path; own > 0; own = this.rows[own].parent) steps.push(this.rows[own]);
    return steps.reverse();
  }

  private addPath(parent: number, kind: Kind, name: number): number {
    const level = parent < 0 ? -1 : this.rows[parent].level + 1;
    const key = `${kind} ${name} ${level}`;
    if (hasLists(kind) && !this.listIndexes.has(key))
      this.listIndexes.set(key, this.lists.push({ kind, name, level }) - 1);
    const path = this.rows.push({ parent, kind, name, level, list: this.listIndexes.get(key) ?? -1 }) - 1;
    if (parent >= 0)
      this.rows[parent].children = (this.rows[parent].children ?? new Map()).set(nameKey(kind, name), path);
    return path;
  }

  /** The path table of a version with these node counts for each path. Paths that it lacks have a count of 0. */
  pathTable(counts: number[]): PathTable {
    const { rows } = this;
    if (this.columns?.parent.length !== rows.length) {
      this.columns = {
        parent: Int32Array.from(rows, (row) => row.parent),
        kind: Uint8Array.from(rows, (row) => row.kind),
        name: Int32Array.from(rows, (row) => row.name),
        level: Int16Array.from(rows, (row) => row.level),
      };
    }
    const count = new Int32Array(rows.length);
    count.set(counts);
    return { ...this.columns, count };
  }

  levelTable(counts: number[]): ListEntry[] {
    const entries = this.lists.map(({ kind, name, level }) => ({ kind, name, level, count: 0, block: 0, offset: 0 }));
    for (const [path, count] of counts.entries())
      if (this.rows[path].list >= 0) entries[this.rows[path].list].count += count;
    return entries.filter((entry) => entry.count > 0).sort((a, b) => a.level - b.level);
  }
}
