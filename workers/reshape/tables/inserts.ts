import { type RowOf, type SqlValue, TABLE_NAMES, TABLES, type TableName } from './layout.ts';

const ROWS_PER_STATEMENT = 500;
/**
 * Characters to put temporarily between CR and LF. The first that the value does not contain is used. XML 1.0 allows
 * neither, and XML 1.1 does not allow the second.
 */
const SPACERS = ['\x01', '\uffff'];

function literalOf(value: SqlValue): string {
  if (typeof value !== 'string') return value === null ? 'NULL' : `${value}`;
  const quoted = `'${value.replaceAll("'", "''")}'`;
  // The sqlite3 shell drops a CR at the end of a line, and SQLite and PostgreSQL have no common way to write a
  // character by its code. So CR LF is written with a spacer in between, which SQL's replace() removes.
  if (!value.includes('\r\n')) return quoted;
  const spacer = SPACERS.find((candidate) => !value.includes(candidate));
  return `replace(${quoted.replaceAll('\r\n', `\r${spacer}\n`)}, '${spacer}', '')`;
}

/** Collects rows, and writes them as INSERT statements. */
export class Inserts {
  length = 0;
  private readonly tuples = new Map(TABLE_NAMES.map((table): [TableName, string[]] => [table, []]));

  add<Table extends TableName>(table: Table, row: RowOf<Table>): void {
    let tuple = '';
    for (const column in TABLES[table]) tuple += `${tuple ? ', ' : '('}${literalOf(row[column] as SqlValue)}`;
    this.tuples.get(table)?.push(`${tuple})`);
    this.length += tuple.length;
  }

  toSql(): string {
    let sql = '';
    for (const [table, tuples] of this.tuples) {
      const head = `INSERT INTO ${table} (${Object.keys(TABLES[table]).join(', ')}) VALUES\n`;
      for (let from = 0; from < tuples.length; from += ROWS_PER_STATEMENT)
        sql += `${head}${tuples.slice(from, from + ROWS_PER_STATEMENT).join(',\n')};\n`;
    }
    return sql;
  }
}
