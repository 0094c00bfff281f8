import { type RowOf, type SqlValue, TABLE_NAMES, TABLES, type TableName } from './layout.ts';

const ROWS_PER_STATEMENT = 500;
/** The first that a value lacks is used. XML 1.0 cannot hold either, and XML 1.1 cannot hold the second. */
const SPACERS = ['\x01', '\uffff'];

function literalOf(value: SqlValue): string {
  if (typeof value !== 'string') return value === null ? 'NULL' : `${value}`;
  const quoted = `'${value.replaceAll("'", "''")}'`;
  // The sqlite3 shell drops a CR that ends a line, and the two dialects share no way to write one by its code.
  if (!value.includes('\r\n')) return quoted;
  const spacer = SPACERS.find((candidate) => !value.includes(candidate));
  return `replace(${quoted.replaceAll('\r\n', `\r${spacer}\n`)}, '${spacer}', '')`;
}

/** Rows on their way to INSERT statements. */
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
