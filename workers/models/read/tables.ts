// A type's table is all the objects that its `@from` directives select. Every way to a type's objects starts here:
// lists, searches, keys, links and ids.

import { DELETED } from '../../collection/format/tombstones.ts';
import type { LiveSegment } from '../../collection/snapshot.ts';
import { lowerBound } from '../../nodes/binary-search.ts';
import type { LevelRuns, Run } from '../../nodes/joins/runs.ts';
import { attempt, fail, QueryError } from '../../query/errors.ts';
import { itemsOf, type Sequence } from '../../query/items/sequence.ts';
import type { Linker } from '../../query/operators/compiler.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { NodeSet, SegmentNodes } from '../../query/trees/node-set.ts';
import type { Segment } from '../../segment/segment.ts';
import type { StoredDocuments } from '../../xquery/stored-documents.ts';
import type { CompiledOrigin, CompiledType } from '../compiled-model.ts';
import { xpathFailure } from './failures.ts';
import { asObject } from './field-reader.ts';
import { batchesOf, marked, type ObjectBatch, type Part } from './parts.ts';

const liveRows = new WeakMap<LiveSegment, WeakMap<ObjectBatch, Int32Array>>();

export class Tables {
  private readonly store: StoredDocuments;
  private readonly linker: Linker;
  private readonly tables = new Map<CompiledType, Part[]>();

  constructor(store: StoredDocuments, linker: Linker) {
    this.store = store;
    this.linker = linker;
  }

  /** No part is empty. A collection that does not exist has no objects. */
  of(type: CompiledType): Part[] {
    const table =
      this.tables.get(type) ??
      [...new Set(type.origins.map(({ collection }) => collection))].flatMap((collection) =>
        (this.store.snapshot(collection)?.segments ?? []).flatMap((live) => this.inSegment(type, collection, live)),
      );
    this.tables.set(type, table);
    return table;
  }

  /** The objects that lie in one segment of a collection. */
  inSegment(type: CompiledType, collection: string, live: LiveSegment): Part[] {
    const origins = type.origins.filter((origin) => origin.collection === collection);
    const batches = origins.length === 0 ? [] : (this.kept(origins, live.segment) ?? this.fresh(type, origins, live));
    return batches.map((batch) => ({ batch, rows: liveRowsOf(batch, live) })).filter(({ rows }) => rows.length > 0);
  }

  /** They include the objects of deleted documents, so that they outlast a deletion. */
  private kept(origins: CompiledOrigin[], segment: Segment): ObjectBatch[] | undefined {
    if (origins.some(({ fingerprint }) => fingerprint === undefined)) return undefined;
    const key = `objects ${origins.map(({ fingerprint }) => fingerprint).join()}`;
    const batches =
      (segment.derived.get(key) as ObjectBatch[] | undefined) ??
      attempt(() => batchesOf(segment, this.select(origins, segment, segment.documentNodes), true));
    if (batches) segment.derived.set(key, batches);
    return batches;
  }

  private fresh(type: CompiledType, origins: CompiledOrigin[], { segment, liveDocuments }: LiveSegment): ObjectBatch[] {
    try {
      return batchesOf(segment, this.select(origins, segment, liveDocuments), false);
    } catch (error) {
      throw error instanceof QueryError ? xpathFailure(`the @from of ${type.declared.name}`, error) : error;
    }
  }

  private select(origins: CompiledOrigin[], segment: Segment, documents: Run): LevelRuns {
    const { parts } = origins
      .map((origin) => this.selectBy(origin, segment, documents))
      .reduce((all, set) => all.union(set));
    const runs = parts[0]?.asRuns();
    if (parts.length > 0 && (!runs || parts.some((part) => part.segment !== segment)))
      fail('XPTY0004', 'expected nodes of the document that the XPath starts from');
    return runs ?? [];
  }

  private selectBy({ expression, ofDocuments }: CompiledOrigin, segment: Segment, documents: Run): NodeSet {
    const { linker } = this;
    const objectsIn = (found: Sequence): NodeRef[] => itemsOf(found).map(asObject);
    if (documents.starts.length === 0) return new NodeSet([]);
    if (!ofDocuments) {
      const { evaluate } = linker.compileBody(linker.machine.program.planOf(expression), true);
      return NodeSet.of(
        [...documents.starts].flatMap((node) => objectsIn(evaluate({ segment, node, position: 1, size: 1 }))),
      );
    }
    const { size, run } = linker.userFunction(ofDocuments);
    const locals = new Array(size);
    locals[0] = new NodeSet([SegmentNodes.ofRuns(segment, [documents])]);
    const found = run(locals);
    return found instanceof NodeSet ? found : NodeSet.of(objectsIn(found));
  }
}

function liveRowsOf(batch: ObjectBatch, live: LiveSegment): Int32Array {
  if (live.entry.deletedCount === 0) return batch.allRows;
  const known = liveRows.get(live) ?? new WeakMap<ObjectBatch, Int32Array>();
  let rows = known.get(batch);
  if (!rows) {
    const { nodes } = batch;
    const { starts, ends } = live.segment.documentNodes;
    const marks = new Uint8Array(nodes.length).fill(1);
    for (const [ordinal, tombstone] of live.tombstones)
      if (tombstone === DELETED)
        marks.fill(0, lowerBound(nodes, starts[ordinal]), lowerBound(nodes, ends[ordinal] + 1));
    rows = marked(batch.allRows, marks);
    liveRows.set(live, known.set(batch, rows));
  }
  return rows;
}
