// Reads the rows of Xylem's tables from an SQL file: a `tables.sql` download, or output of `sqlite3 .dump` or
// `pg_dump`.

import { isTableName, type RowOf, type SqlValue, TABLE_NAMES, TABLES, type TableName } from './layout.ts';
import { SqlScanner } from './sql-scanner.ts';
import { copyValues, readList, readValue } from './sql-values.ts';

/** A row with its table and its offset in the file (`at`), for error messages. */
export type DumpRow<Table extends TableName> = RowOf<Table> & { table: Table; at: number };
export type Refuse = (row: { table: TableName; at: number }, cause: string) => never;

export interface Dump {
  rows: { [Table in TableName]: DumpRow<Table>[] };
  refuse: Refuse;
}

/** Statements that add no rows, and are skipped. So is a DELETE from a table that is not ours, which sqlite3 writes. */
const SKIPPED_STATEMENTS = new Set('alter analyze comment create drop grant pragma revoke select set'.split(' '));
const NOT_COLUMNS = new Set('check constraint exclude foreign primary unique'.split(' '));

export function readDump(sql: string): Dump {
  const reader = new DumpReader(sql);
  reader.read();
  // pg_dump writes no COMMIT, so a truncated file is recognised by its missing closing comment.
  if (
    /^--\s+-- PostgreSQL database dump\s/.test(sql) &&
    !/\n-- PostgreSQL database dump complete\s/.test(sql.slice(-500))
  )
    reader.scanner.fail("pg_dump's last lines are missing; the file was cut short");
  return { rows: reader.rows, refuse: ({ table, at }, cause) => reader.scanner.fail(`in ${table}, ${cause}`, at) };
}

class DumpReader {
  readonly rows = Object.fromEntries(TABLE_NAMES.map((table) => [table, []])) as unknown as Dump['rows'];
  readonly scanner: SqlScanner;
  /** Each table's columns according to the file's CREATE TABLE, since users may have added their own. */
  private readonly columns = new Map<TableName, string[]>();
  private isInTransaction = false;

  constructor(sql: string) {
    this.scanner = new SqlScanner(sql);
  }

  read(): void {
    const { scanner } = this;
    while (scanner.token.kind !== 'end') if (!scanner.take(';')) this.readStatement();
    if (this.isInTransaction) scanner.fail('the COMMIT is missing; the file was cut short');
    if (this.rows.file.length === 0 && !this.columns.has('file'))
      scanner.fail('there is no table named file; expected a dump of the tables that Xylem exports');
  }

  private readStatement(): void {
    const scanner: SqlScanner = this.scanner;
    const { text: verb, at } = scanner.next();
    if (verb === 'insert') this.readInsert();
    else if (verb === 'copy') this.readCopy();
    else {
      if (verb === 'create' && scanner.take('table')) this.readCreateTable();
      else if (verb === 'create' && scanner.take('trigger')) this.skipTrigger();
      else if (verb === 'begin' || verb === 'commit') this.isInTransaction = verb === 'begin';
      else if (!SKIPPED_STATEMENTS.has(verb) && !(verb === 'delete' && scanner.take('from') && !this.readTable()))
        scanner.fail(`expected a statement of an SQL dump, found ${JSON.stringify(verb.slice(0, 40))}`, at);
      this.skipStatement();
    }
  }

  private skipStatement(): void {
    const { scanner } = this;
    while (!scanner.take(';')) if (scanner.next().kind === 'end') scanner.failExpecting("';'");
  }

  /** Skips a CREATE TRIGGER. In SQLite its body holds further statements, up to `; END`. */
  private skipTrigger(): void {
    const { scanner } = this;
    while (!scanner.sees(';') && !scanner.sees('begin') && scanner.token.kind !== 'end') scanner.next();
    if (scanner.take('begin')) while (!scanner.take('end')) this.skipStatement();
  }

  private readName(): string {
    if (this.scanner.token.kind !== 'word' && this.scanner.token.kind !== 'string')
      this.scanner.failExpecting('a name');
    return this.scanner.next().text;
  }

  /** Reads a table's name. Returns undefined if it is not one of Xylem's tables. */
  private readTable(): TableName | undefined {
    let name = this.readName();
    while (this.scanner.take('.')) name = this.readName();
    return isTableName(name) ? name : undefined;
  }

  private readCreateTable(): void {
    const { scanner } = this;
    if (scanner.take('if')) for (const word of ['not', 'exists']) scanner.expect(word);
    const table = this.readTable();
    if (!table) return;
    const names = readList(scanner, () => {
      const name = this.readName();
      for (let depth = 0; depth > 0 || !(scanner.sees(',') || scanner.sees(')')); ) {
        depth += Number(scanner.sees('(')) - Number(scanner.sees(')'));
        if (scanner.next().kind === 'end') scanner.failExpecting("')'");
      }
      return name;
    });
    this.columns.set(
      table,
      names.filter((name) => !NOT_COLUMNS.has(name)),
    );
  }

  private readColumns(table: TableName): string[] {
    if (this.scanner.sees('(')) return readList(this.scanner, () => this.readName());
    return this.columns.get(table) ?? Object.keys(TABLES[table]);
  }

  private readInsert(): void {
    const { scanner } = this;
    scanner.expect('into');
    const table = this.readTable();
    if (table) {
      const add = this.rowAdder(table, this.readColumns(table));
      scanner.expect('values');
      do
        add(
          scanner.token.at,
          readList(scanner, () => readValue(scanner)),
        );
      while (scanner.take(','));
      scanner.expect(';');
    } else this.skipStatement();
  }

  private readCopy(): void {
    const { scanner } = this;
    const table = this.readTable();
    const columns = this.readColumns(table ?? 'file');
    const add = table && this.rowAdder(table, columns);
    for (const word of ['from', 'stdin']) scanner.expect(word);
    if (!scanner.sees(';')) scanner.failExpecting("';'");
    for (const { line, at } of scanner.copyLines()) add?.(at, copyValues(line));
  }

  private rowAdder(table: TableName, given: string[]): (at: number, values: SqlValue[]) => void {
    const columns = Object.entries(TABLES[table]).map(([name, definition]) => ({
      name,
      index: given.indexOf(name),
      isInteger: definition.startsWith('INTEGER'),
      isRequired: definition.includes('NOT NULL'),
    }));
    return (at, values) => {
      const refuse = (cause: string): never => this.scanner.fail(`in ${table}, ${cause}`, at);
      if (values.length !== given.length) refuse(`a row has ${values.length} values for ${given.length} columns`);
      const row: Record<string, SqlValue> = { table, at };
      for (const { name, index, isInteger, isRequired } of columns) {
        const value = values[index] ?? null;
        if (value === null && isRequired) refuse(`${name} cannot be NULL`);
        if (value !== null && isInteger && !/^-?[0-9]{1,15}$/.test(`${value}`))
          refuse(`${name} must be a whole number`);
        row[name] = value === null ? null : isInteger ? Number(value) : `${value}`;
      }
      (this.rows[table] as object[]).push(row);
    };
  }
}
