import { XylemError } from '../../errors.ts';
import type { NodeRef } from '../../xpath/data-model.ts';
import type { NodeSet } from '../../xpath/node-set.ts';
import { Query } from '../../xpath/query.ts';
import type { Bindings } from '../../xpath/static-context.ts';
import type { Atom } from '../../xpath/values.ts';
import type { Allowance } from '../allowance.ts';
import { blaming } from '../blame.ts';

export interface Column {
  name: string;
  xpath: string;
}

export type Cell = Atom | null;
export type Row = Record<string, Cell>;

/** What quotes, a colon, a comma and a number take in JSON. */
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

export function rowOf(names: string[], cells: Cell[], allowance: Allowance): Row {
  for (const [index, cell] of cells.entries())
    allowance.spend(names[index].length + (typeof cell === 'string' ? cell.length : 0) + CELL_OVERHEAD);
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
      blaming(this.subjects[index], () => new Query(xpath, bindings, documents)),
    );
  }

  cell(index: number, ref: NodeRef): Cell {
    return blaming(this.subjects[index], () => cellOf(this.queries[index].atom(ref)));
  }

  cells(ref: NodeRef): Cell[] {
    return this.queries.map((_, index) => this.cell(index, ref));
  }
}
