// Compiles a condition to a filter, which can test one object or choose among many on columns.

import { mergeAscending } from '../../nodes/joins/runs.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { CompiledType } from '../compiled-model.ts';
import type { Condition } from '../format/selections.ts';
import { rowsWithValue } from './code-index.ts';
import type { Path } from './field-reader.ts';
import { forEachOwner, type OwnedNodes, OwnedNodesBuilder } from './owned-nodes.ts';
import {
  batchesOf,
  findKept,
  fingerprintOfPath,
  keep,
  marked,
  NO_ROWS,
  type ObjectBatch,
  objectAt,
  type Part,
  without,
} from './parts.ts';
import type { Crossing, Reading } from './reading.ts';
import { candidatesWith, rowsPassing, type Tester, testerOf } from './value-tests.ts';
import { keyOfValue } from './values.ts';

/** So few objects are tested one by one. */
const FEW_ROWS = 8;
/** A smaller share of a batch than this does not pay for testing the nested objects of all of it. */
const MIN_SHARE_FOR_NESTED = 1 / 32;

export interface Filter {
  holds(object: NodeRef): boolean;
  /** The rows for which it holds. */
  select(part: Part): Int32Array;
}

const oneByOne = (holds: Filter['holds'], { batch, rows }: Part): Int32Array =>
  rows.filter((row) => holds(objectAt(batch, row)));

/** `selectMany` gives undefined where it has no quicker way than testing each object. */
function filterFrom(holds: Filter['holds'], selectMany: (part: Part) => Int32Array | undefined): Filter {
  return { holds, select: (part) => (part.rows.length > FEW_ROWS && selectMany(part)) || oneByOne(holds, part) };
}

export function applyFilter(filter: Filter, parts: Part[]): Part[] {
  return parts.map((part) => ({ batch: part.batch, rows: filter.select(part) })).filter(({ rows }) => rows.length > 0);
}

const isEquality = (condition: Condition): boolean =>
  condition.op === 'value' && (condition.test.eq !== undefined || condition.test.in !== undefined);

export function filterOf(reading: Reading, type: CompiledType, condition: Condition): Filter {
  switch (condition.op) {
    case 'and': {
      // Equalities usually leave the fewest rows for the other operands.
      const operands = condition.operands
        .toSorted((a, b) => Number(isEquality(b)) - Number(isEquality(a)))
        .map((operand) => filterOf(reading, type, operand));
      return {
        holds: (object) => operands.every(({ holds }) => holds(object)),
        select: ({ batch, rows }) => operands.reduce((left, { select }) => select({ batch, rows: left }), rows),
      };
    }
    case 'or': {
      const operands = condition.operands.map((operand) => filterOf(reading, type, operand));
      return {
        holds: (object) => operands.some(({ holds }) => holds(object)),
        select: (part) => operands.reduce((found, { select }) => mergeAscending(found, select(part)), NO_ROWS),
      };
    }
    case 'not': {
      const { holds, select } = filterOf(reading, type, condition.operand);
      return { holds: (object) => !holds(object), select: (part) => without(part.rows, select(part)) };
    }
    case 'value': {
      const path = type.path(condition.path);
      return valueFilter(reading, path, testerOf(condition.test, path[path.length - 1]));
    }
    case 'object': {
      const path = type.path(condition.path);
      const where = condition.where && filterOf(reading, path[path.length - 1].target, condition.where);
      return objectFilter(reading, path, where ?? { holds: () => true, select: ({ rows }) => rows });
    }
  }
}

function valueFilter(reading: Reading, path: Path, tester: Tester): Filter {
  const holdsAt = (own: Path) => (object: NodeRef) => reading.values(own, object).some(tester.passes);
  const holds = holdsAt(path);
  const crossing = reading.crossing(path);
  if (crossing) return linkFilter(reading, crossing, holds, holdsAt(crossing.rest));
  return filterFrom(holds, (part) => {
    const { batch, rows } = part;
    const { only } = tester;
    const hasColumn = findKept(batch, fingerprintOfPath(path)) !== undefined;
    const candidates = only && !hasColumn ? candidatesWith(only, path, part) : undefined;
    if (candidates) return oneByOne(holds, { batch, rows: candidates });
    const view = reading.view(part, path);
    if (!hasColumn || only?.length !== 1) return rowsPassing(rows, view, tester);
    return tester.passes(only[0]) ? rowsWithValue(part, view, only[0]) : NO_ROWS;
  });
}

/** A test across a link is a test of the values that the link follows, made once for each distinct value. */
function linkFilter(reading: Reading, crossing: Crossing, holds: Filter['holds'], ofTarget: Filter['holds']): Filter {
  const verdicts = new Map<unknown, boolean>();
  const passes: Tester['passes'] = (value) => {
    const verdict = verdicts.get(keyOfValue(value)) ?? crossing.targetsOf(value).some(ofTarget);
    verdicts.set(keyOfValue(value), verdict);
    return verdict;
  };
  return filterFrom(holds, (part) => rowsPassing(part.rows, reading.view(part, crossing.toSource), { passes }));
}

interface NestedObjects extends OwnedNodes {
  batches: ObjectBatch[];
}

function objectFilter(reading: Reading, path: Path, where: Filter): Filter {
  const holdsAt = (own: Path) => (object: NodeRef) => reading.objects(own, object).some(where.holds);
  const holds = holdsAt(path);
  const crossing = reading.crossing(path);
  if (crossing) return linkFilter(reading, crossing, holds, holdsAt(crossing.rest));
  const fingerprint = fingerprintOfPath(path);
  return filterFrom(holds, ({ batch, rows }) => {
    if (fingerprint === undefined || rows.length < batch.nodes.length * MIN_SHARE_FOR_NESTED) return undefined;
    const key = `objects ${fingerprint}`;
    const nested = findKept<NestedObjects>(batch, key) ?? keep(batch, key, nestedObjects(reading, batch, path));
    const marks = new Uint8Array(batch.nodes.length);
    for (const inner of nested.batches)
      forEachOwner(nested, inner.nodes, where.select({ batch: inner, rows: inner.allRows }), (owner) => {
        marks[owner] = 1;
      });
    return marked(rows, marks);
  });
}

/** A path that has a fingerprint stays within its document, and so within the batch's segment. */
function nestedObjects(reading: Reading, batch: ObjectBatch, path: Path): NestedObjects {
  const builder = new OwnedNodesBuilder();
  for (const row of batch.allRows)
    for (const { node } of reading.objects(path, objectAt(batch, row))) builder.add(node, row);
  const owned = builder.finish(batch.segment);
  return { ...owned, batches: batchesOf(batch.segment, owned.runs, batch.id !== undefined) };
}
