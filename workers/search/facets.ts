// Counts how many hits have each value of an XPath. The values come from columns, so a hit costs one look-up of a code.

import { spend } from '../budget/task-budget.ts';
import { type Batch, batchesOfRun } from '../query/columns/batches.ts';
import { FAILED, SEVERAL } from '../query/columns/column.ts';
import { ColumnSource } from '../query/columns/column-source.ts';
import { fingerprintOf, isColumnar, isLocal } from '../query/plan/columnar.ts';
import type { Query } from '../query/query.ts';
import { NodeSet } from '../query/trees/node-set.ts';
import { toText } from '../query/xpath1/values.ts';
import { compareCodePoints } from '../segment/format/documents.ts';
import type { Segment } from '../segment/segment.ts';
import type { Scored } from './nearness.ts';

export interface Facet {
  value: string;
  count: number;
}

export class Facets {
  private readonly batches: Batch[];

  constructor(hits: Scored[]) {
    this.batches = hits.flatMap(({ segment, units }) => (units.length > 0 ? batchesOfRun(segment, units) : []));
  }

  /** The commonest values first, and then by code point. */
  of(query: Query, first: number): Facet[] {
    const { expression } = query;
    const source = new ColumnSource({
      fingerprint: () => `${fingerprintOf(expression)} as a facet`,
      isLocal: isLocal(expression),
      isUntyped: false,
      valuesAt: (segment, node) => distinctValues(query, segment, node),
    });
    const isKept = isColumnar(expression);
    const counts = new Map<string, number>();
    const add = (value: string, count: number): void => void counts.set(value, (counts.get(value) ?? 0) + count);
    for (const batch of this.batches) {
      const { column, codes, rows } = source.view(isKept ? batch : { ...batch, place: undefined });
      const { offsets, allCodes } = column.arrays;
      const byCode = new Int32Array(column.size);
      spend((codes.length + byCode.length) >>> 3);
      for (let hit = 0; hit < codes.length; hit++) {
        const code = codes[hit];
        if (code >= 0) byCode[code]++;
        else if (code === SEVERAL) {
          const row = rows ? rows[hit] : hit;
          for (let at = offsets[row]; at < offsets[row + 1]; at++) byCode[allCodes[at]]++;
        } else if (code === FAILED)
          for (const value of distinctValues(query, batch.segment, batch.nodes[hit])) add(value, 1);
      }
      for (let code = 0; code < byCode.length; code++)
        if (byCode[code] > 0) add(column.value(code) as string, byCode[code]);
    }
    spend(counts.size);
    return Array.from(counts, ([value, count]) => ({ value, count }))
      .sort((a, b) => b.count - a.count || compareCodePoints(a.value, b.value))
      .slice(0, first);
  }
}

function distinctValues(query: Query, segment: Segment, node: number): string[] {
  const result = query.evaluate({ segment, node });
  if (!(result instanceof NodeSet)) return [toText(result)];
  const values = new Set<string>();
  result.someValue((value) => {
    values.add(value);
    return false;
  });
  return [...values];
}
