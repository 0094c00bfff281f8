// Prints rows in aligned columns under a header, a page of rows at a time.

import { asOneLine, printLines } from './output.ts';

/** A longer cell pushes the rest of its own row aside, rather than widening every row. */
const MAX_WIDTH = 60;

export interface Column<Row> {
  title: string;
  /** Numbers are aligned on the right. */
  cell: (row: Row) => string | number;
}

export class Table<Row> {
  private readonly columns: Column<Row>[];
  private readonly widths: number[];
  private hasPrintedHeader = false;

  constructor(columns: Column<Row>[]) {
    this.columns = columns;
    this.widths = columns.map(({ title }) => title.length);
  }

  /** A column grows if a later page needs more room, since the earlier rows have been printed already. */
  async print(rows: Row[]): Promise<void> {
    if (rows.length === 0) return;
    const { columns, widths } = this;
    const isNumeric = columns.map(({ cell }) => typeof cell(rows[0]) === 'number');
    const lines = rows.map((row) => columns.map(({ cell }) => asOneLine(`${cell(row)}`)));
    for (const cells of lines)
      for (const [column, { length }] of cells.entries())
        widths[column] = Math.max(widths[column], Math.min(length, MAX_WIDTH));
    if (!this.hasPrintedHeader) lines.unshift(columns.map(({ title }) => title));
    this.hasPrintedHeader = true;
    const padded = (text: string, column: number): string =>
      isNumeric[column] ? text.padStart(widths[column]) : text.padEnd(widths[column]);
    await printLines(lines.map((cells) => cells.map(padded).join('  ').trimEnd()));
  }
}
