import type { ByteBudget } from '../../budget/byte-budget.ts';
import { withDeclared } from '../../collection/declared-namespaces.ts';
import { type CursorPosition, type Page, type PageRequest, pageOf } from '../../collection/read/paging.ts';
import { scopeOf, type XPathRequest } from '../../collection/read/queries.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import { Query } from '../../query/query.ts';
import { type Column, Columns, type Row, rowOf } from './columns.ts';

export interface RowsRequest extends XPathRequest {
  columns: Column[];
}

export interface PositionedRow extends CursorPosition {
  row: Row;
}

export function pageOfRows(
  snapshot: Snapshot,
  request: RowsRequest,
  page: PageRequest,
  budget: ByteBudget,
): Page<PositionedRow> {
  const documents = scopeOf(snapshot, request.uri);
  const bindings = withDeclared(snapshot.state, request.bindings);
  const query = new Query(request.xpath, bindings, documents);
  const columns = new Columns(request.columns, bindings, documents);
  return pageOf(snapshot, query.select(), page, (ref) => ({
    segment: ref.segment.id,
    node: ref.node,
    row: rowOf(columns.names, columns.cells(ref), budget),
  }));
}
