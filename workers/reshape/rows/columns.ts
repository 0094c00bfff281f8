// Evaluates the columns of a row: one XPath for each, with the row's node as its context.

import type { ByteBudget } from '../../budget/byte-budget.ts';
import { XylemError } from '../../protocol/errors.ts';
import { Query } from '../../query/query.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { NodeSet } from '../../query/trees/node-set.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import type { Atom } from '../../query/xpath1/values.ts';
import { withErrorContext } from '../error-context.ts';

export interface Column {
  name: string;
  xpath: string;
}

export type Cell = Atom | null;
export type Row = Record<string, Cell>;

/** The bytes that JSON needs for a cell beside its name and text: quotes, a colon, a comma and perhaps a number. */
const CELL_OVERHEAD = 12;

export function checkNames(what: string, items: { name: string }[]): void {
  if (items.length === 0) throw new XylemError('BAD_USER_INPUT', `at least one ${what} is needed`);
  const seen = new Set<string>();
  for (const { name } of items) {
    if (name === '') throw new XylemError('BAD_USER_INPUT', `a ${what} needs a name`);
    if (seen.has(name)) throw new XylemError('BAD_USER_INPUT', `the ${what} ${name} is given twice`);
    seen.add(name);
  }
}

const cellOf = (atom: Atom | null): Cell => (typeof atom === 'number' && !Number.isFinite(atom) ? null : atom);

export function rowOf(names: string[], cells: Cell[], budget: ByteBudget): Row {
  for (const [index, cell] of cells.entries())
    budget.spend(names[index].length + (typeof cell === 'string' ? cell.length : 0) + CELL_OVERHEAD);
  return Object.fromEntries(names.map((name, index) => [name, cells[index]]));
}

export class Columns {
  readonly names: string[];
  readonly queries: Query[];
  private readonly subjects: string[];

  constructor(columns: Column[], bindings: Bindings, documents: NodeSet) {
    checkNames('column', columns);
    this.names = columns.map(({ name }) => name);
    this.subjects = this.names.map((name) => `the column ${name}`);
    this.queries = columns.map(({ xpath }, index) =>
      withErrorContext(this.subjects[index], () => new Query(xpath, bindings, documents)),
    );
  }

  cell(index: number, ref: NodeRef): Cell {
    return withErrorContext(this.subjects[index], () => cellOf(this.queries[index].atom(ref)));
  }

  cells(ref: NodeRef): Cell[] {
    return this.queries.map((_, index) => this.cell(index, ref));
  }
}
