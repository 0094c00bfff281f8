// The tables of the SQL export, in SQL that both SQLite and PostgreSQL accept. Users write queries against them, so
// columns may be added but never changed.
//
// `tag`, `tag_attr` and `dtd` describe structure, once for the whole collection. The node tables have one row for
// each node. `node_id` is a depth-first number within the file, and `parent_id` is that of the parent element.

const NODE = { file_id: 'INTEGER NOT NULL REFERENCES file', node_id: 'INTEGER NOT NULL' } as const;
const UNDER_ELEMENT = { ...NODE, parent_id: 'INTEGER NOT NULL' } as const;
const UNDER_ANY = { ...NODE, parent_id: 'INTEGER' } as const;

/** A table comes after those that it references, so they can be filled in this order. */
export const TABLES = {
  dtd: {
    dtd_id: 'INTEGER NOT NULL PRIMARY KEY',
    name: 'TEXT NOT NULL',
    public_id: 'TEXT',
    system_id: 'TEXT',
    internal_subset: 'TEXT',
  },
  file: {
    file_id: 'INTEGER NOT NULL PRIMARY KEY',
    uri: 'TEXT NOT NULL UNIQUE',
    encoding: 'TEXT',
    xml_version: 'TEXT',
    standalone: 'TEXT',
    dtd_id: 'INTEGER REFERENCES dtd',
    doctype_before: 'INTEGER',
  },
  tag: {
    tag_id: 'INTEGER NOT NULL PRIMARY KEY',
    parent_tag_id: 'INTEGER REFERENCES tag',
    depth: 'INTEGER NOT NULL',
    prefix: 'TEXT',
    name: 'TEXT NOT NULL',
    namespace: 'TEXT',
  },
  tag_attr: {
    attr_id: 'INTEGER NOT NULL PRIMARY KEY',
    tag_id: 'INTEGER NOT NULL REFERENCES tag',
    prefix: 'TEXT',
    name: 'TEXT NOT NULL',
    namespace: 'TEXT',
  },
  element: { ...UNDER_ANY, tag_id: 'INTEGER NOT NULL REFERENCES tag', last_id: 'INTEGER' },
  xmlns: { ...UNDER_ELEMENT, prefix: 'TEXT', namespace: 'TEXT' },
  attr_content: {
    ...UNDER_ELEMENT,
    attr_id: 'INTEGER NOT NULL REFERENCES tag_attr',
    value: 'TEXT NOT NULL',
    unread_entities: 'TEXT',
  },
  content: { ...UNDER_ELEMENT, value: 'TEXT NOT NULL', unread_entities: 'TEXT' },
  comment: { ...UNDER_ANY, value: 'TEXT NOT NULL' },
  pi: { ...UNDER_ANY, target: 'TEXT NOT NULL', value: 'TEXT NOT NULL' },
} as const;

export type TableName = keyof typeof TABLES;
export type SqlValue = string | number | null;

type ValueOf<Definition> =
  | (Definition extends `INTEGER${string}` ? number : string)
  | (Definition extends `${string}NOT NULL${string}` ? never : null);

export type RowOf<Table extends TableName> = {
  -readonly [Name in keyof (typeof TABLES)[Table]]: ValueOf<(typeof TABLES)[Table][Name]>;
};

export const TABLE_NAMES = Object.keys(TABLES) as TableName[];
export const isTableName = (name: string): name is TableName => Object.hasOwn(TABLES, name);

const isNodeTable = (table: TableName): boolean => 'node_id' in TABLES[table];

function createTableSql(table: TableName): string {
  const columns = Object.entries(TABLES[table]).map(([name, definition]) => `${name} ${definition}`);
  if (isNodeTable(table)) columns.push('PRIMARY KEY (file_id, node_id)');
  return `CREATE TABLE ${table} (\n  ${columns.join(',\n  ')}\n);\n`;
}

/** The export is one transaction, so that a truncated file loads nothing. */
export const OPENING = `BEGIN;\n${TABLE_NAMES.map(createTableSql).join('')}`;

export const CLOSING = [
  ...TABLE_NAMES.filter(isNodeTable).map((table) => `CREATE INDEX ${table}_parent ON ${table} (file_id, parent_id);`),
  'CREATE INDEX element_tag ON element (tag_id);',
  'CREATE INDEX attr_content_attr ON attr_content (attr_id);',
  ...TABLE_NAMES.map((table) => `ANALYZE ${table};`),
  'COMMIT;\n',
].join('\n');
