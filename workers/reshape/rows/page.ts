import type { Allowance } from '../../budget/byte-budget.ts';
import { type Mark, type Page, type PageRequest, pageOf } from '../../collection/read/paging.ts';
import { scopeOf, type XPathRequest } from '../../collection/read/queries.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import { Query } from '../../query/query.ts';
import { type Column, Columns, type Row, rowOf } from './columns.ts';

export interface RowsRequest extends XPathRequest {
  columns: Column[];
}

export interface MarkedRow extends Mark {
  row: Row;
}

export function pageOfRows(
  snapshot: Snapshot,
  request: RowsRequest,
  page: PageRequest,
  allowance: Allowance,
): Page<MarkedRow> {
  const documents = scopeOf(snapshot, request.uri);
  const query = new Query(request.xpath, request.bindings, documents);
  const columns = new Columns(request.columns, request.bindings, documents);
  return pageOf(snapshot, query.select(), page, (ref) => ({
    segment: ref.segment.id,
    node: ref.node,
    row: rowOf(columns.names, columns.cells(ref), allowance),
  }));
}
