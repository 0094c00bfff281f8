// Finds the object that an id names. The node must still exist, and the model must still make it an object of that type.

import { locate } from '../../collection/snapshot.ts';
import { lowerBound } from '../../nodes/binary-search.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { offsetOfSerial } from '../../segment/format/node-ids.ts';
import type { CompiledField, CompiledType } from '../compiled-model.ts';
import type { ObjectIdentity } from '../format/object-ids.ts';
import { objectAt } from './parts.ts';
import type { Reading } from './reading.ts';

const ways = new WeakMap<CompiledType, Map<CompiledType, CompiledField[]>>();

/** The type itself and each type that it is nested in at any depth, with their fields that lead towards it. */
function waysTo(type: CompiledType): Map<CompiledType, CompiledField[]> {
  const known = ways.get(type);
  if (known) return known;
  const { model } = type;
  const fields = [...model.model.types.keys()]
    .flatMap((name) => model.type(name).allFields)
    .filter(({ declared }) => declared.kind === 'object' && !declared.link);
  const found = new Map<CompiledType, CompiledField[]>([[type, []]]);
  for (const inner of found.keys())
    for (const field of fields)
      if (field.target === inner && !found.get(field.owner)?.push(field)) found.set(field.owner, [field]);
  ways.set(type, found);
  return found;
}

export function findObject(reading: Reading, type: CompiledType, id: ObjectIdentity): NodeRef | undefined {
  const found = locate(reading.store.snapshot(id.collection)?.segments ?? [], id.uri);
  const record = found?.live.segment.documents.at(found.ordinal);
  if (!found || record?.key !== id.key) return undefined;
  const { segment } = found.live;
  const { nodes } = segment;
  const document = segment.documentNodes.starts[found.ordinal];
  const offset = offsetOfSerial(record.serials, id.serial, nodes.end(document) + 1 - document);
  const node = document + offset;
  if (offset < 0 || nodes.kind(node) === Kind.Namespace) return undefined;

  const towards = waysTo(type);
  // A field that looks outside its object could lead to the node from anywhere, so it cannot be ruled out.
  if ([...towards.values()].flat().some(({ traits }) => !traits.isLocal)) return { segment, node };
  const encloses = (object: NodeRef): boolean =>
    object.segment === segment && object.node <= node && node <= nodes.end(object.node);
  const tried = new Set<string>();
  const leadsThere = (own: CompiledType, object: NodeRef): boolean => {
    if (own === type && object.node === node) return true;
    if (tried.size === tried.add(`${own.declared.name} ${object.node}`).size) return false;
    return (towards.get(own) ?? []).some((field) =>
      reading.objects([field], object).some((inner) => encloses(inner) && leadsThere(field.target, inner)),
    );
  };
  const isObject = [...towards.keys()].some((outer) =>
    reading.tables.inSegment(outer, id.collection, found.live).some(({ batch, rows }) => {
      // A batch's nodes are at one level, so only the last that does not start after the node can enclose it.
      const row = lowerBound(batch.nodes, node + 1) - 1;
      const object = objectAt(batch, row);
      return rows[lowerBound(rows, row)] === row && encloses(object) && leadsThere(outer, object);
    }),
  );
  return isObject ? { segment, node } : undefined;
}
