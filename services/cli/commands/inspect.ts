import { Command, Option } from 'commander';
import type { StoredList } from '../../../workers/inspect/lists.ts';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { PAGE_FIELDS, type Page, pagesOf } from '../client/pages.ts';
import { LEVELS, NODES, PATHS, POSTINGS, SEGMENTS, type StorageTable } from '../inspect/tables.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples, positiveInteger, wholeNumber } from '../options.ts';
import { asOneLine, counted, figure, printJson, printLines, tell } from '../output.ts';
import { Table } from '../table.ts';

interface Flags extends CommonFlags {
  name?: string;
  levels?: boolean;
  paths?: boolean;
  segments?: boolean;
  limit?: number;
  skip?: number;
  all?: boolean;
}

/** Which rows of a table to read. `filter` has the arguments that only some tables take. */
interface Selection {
  collection: string;
  uri: string | undefined;
  skip: number;
  limit: number;
  filter?: { name?: string; namespace?: string; level?: number };
}

const DEFAULT_ROWS = 100;
/** Few enough that the lists of all of a name's levels fit on a screen. */
const DEFAULT_ENTRIES_PER_LIST = 10;
const FILTER_TYPES = { name: 'String!', namespace: 'String', level: 'Int!' };

export function inspectCommand(): Command {
  const command = new Command('inspect')
    .description("show what is stored: a document's labelled nodes, a name's lists by level, paths and segments")
    .argument('[uri]', 'a document, whose nodes are printed; with an option below, look only at this document')
    .addOption(collectionOption())
    .addOption(
      new Option('--name <name>', 'the posting lists of a name, level by level: title, @id or dc:title').conflicts([
        'paths',
        'segments',
      ]),
    )
    .addOption(
      new Option('--levels', 'the level table; with --name, just its rows for that name').conflicts([
        'paths',
        'segments',
      ]),
    )
    .addOption(new Option('--paths', 'the path table').conflicts('segments'))
    .option('--segments', 'the segments and their sizes; the default if no document is named')
    .option(
      '--limit <n>',
      `how many rows to print (default: ${DEFAULT_ROWS}, or ${DEFAULT_ENTRIES_PER_LIST} of each list with --name)`,
      positiveInteger,
    )
    .addOption(new Option('--all', 'print every row').conflicts('limit'))
    .option('--skip <n>', 'leave out this many rows at the start', wholeNumber)
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      examples(
        'xylem inspect hamlet.xml --limit 20    each node with its OETID, level and region',
        'xylem inspect --name TITLE             where TITLE occurs, level by level',
        'xylem inspect --levels',
        'xylem inspect hamlet.xml --paths',
        'xylem inspect -c invoices --segments --json',
      ),
    );
  return withLocationOptions(command).action((uri: string | undefined, flags: Flags) =>
    withClient(flags, (client) => run(client, uri, flags)),
  );
}

async function run(client: Client, uri: string | undefined, flags: Flags): Promise<void> {
  const { collection, name, json, skip = 0 } = flags;
  const limitOr = (fallback: number): number => (flags.all ? Number.POSITIVE_INFINITY : (flags.limit ?? fallback));
  const selection = { collection, uri, skip, limit: limitOr(DEFAULT_ROWS) };
  if (flags.levels) return printTable(client, LEVELS, { ...selection, filter: { name } }, json);
  if (flags.paths) return printTable(client, PATHS, selection, json);
  if (name !== undefined)
    return printLists(client, name, { ...selection, limit: limitOr(DEFAULT_ENTRIES_PER_LIST) }, json);
  if (flags.segments) return printTable(client, SEGMENTS, selection, json);
  if (uri !== undefined) return printTable(client, NODES, selection, json);
  await printTable(client, SEGMENTS, selection, json);
  tell('Name a document to see its nodes, or try --name, --levels or --paths.');
}

async function printTable<Row>(
  client: Client,
  table: StorageTable<Row>,
  selection: Selection,
  json: boolean | undefined,
): Promise<void> {
  const { printed, total } = await printRows(client, table, selection, json);
  const { skip, filter } = selection;
  if (total === 0) tell(filter?.name === undefined ? `There are no ${table.noun}s.` : noSuchName(filter.name));
  else if (printed === 0) tell(`--skip ${skip} is past the end of the ${counted(total, table.noun)}.`);
  else if (printed < total) {
    const range = `${figure(skip + 1)} to ${figure(skip + printed)}`;
    tell(`These are ${table.noun}s ${range} of ${figure(total)}; see --skip, --limit and --all.`);
  }
}

/** `skip` and `limit` apply to each list. */
async function printLists(
  client: Client,
  name: string,
  selection: Selection,
  json: boolean | undefined,
): Promise<void> {
  const everyLevel = { ...selection, skip: 0, limit: Number.POSITIVE_INFINITY, filter: { name } };
  let listCount = 0;
  let isCutShort = false;
  for await (const { nodes: lists } of pages(client, LEVELS, everyLevel)) {
    for (const list of lists) {
      if (!json) await printLines([...(listCount > 0 ? [''] : []), headingOf(list)]);
      listCount++;
      const filter = { name: list.name, namespace: list.namespace ?? '', level: list.level };
      const { printed, total } = await printRows(client, POSTINGS, { ...selection, filter }, json);
      isCutShort ||= printed < total;
    }
  }
  if (listCount === 0) tell(noSuchName(name));
  if (isCutShort) tell('Some lists have more entries; see --skip, --limit and --all.');
}

const headingOf = ({ name, namespace, level, count }: StoredList): string =>
  asOneLine(`${name}${namespace ? ` in ${namespace}` : ''} at level ${level}: ${counted(count, 'node')}`);

const noSuchName = (name: string): string =>
  `Nothing has the name ${name}. Attributes are written like @id, and --levels lists every name.`;

async function printRows<Row>(
  client: Client,
  source: StorageTable<Row>,
  selection: Selection,
  json: boolean | undefined,
): Promise<{ printed: number; total: number }> {
  const table = new Table(source.columns);
  const counts = { printed: 0, total: 0 };
  for await (const { nodes: rows, totalCount } of pages(client, source, selection)) {
    await (json ? printJson(rows) : table.print(rows));
    counts.printed += rows.length;
    counts.total = totalCount;
  }
  return counts;
}

function pages<Row>(
  client: Client,
  { field, selection: fields }: StorageTable<Row>,
  { collection, uri, skip, limit, filter = {} }: Selection,
): AsyncGenerator<Page<Row>> {
  const given = (Object.keys(filter) as (keyof typeof filter)[]).filter((name) => filter[name] !== undefined);
  const declared = given.map((name) => `, $${name}: ${FILTER_TYPES[name]}`).join('');
  const passed = given.map((name) => `, ${name}: $${name}`).join('');
  const query = `query ($collection: String!, $uri: String, $first: Int, $after: String, $skip: Int!${declared}) {
    storage(collection: $collection, uri: $uri) {
      rows: ${field}(first: $first, after: $after, skip: $skip${passed}) { ${PAGE_FIELDS} nodes { ${fields} } }
    }
  }`;
  return pagesOf(async (range) => {
    const variables = { collection, uri, ...filter, ...range, skip: range.after ? 0 : skip };
    return (await client.graphql<{ storage: { rows: Page<Row> } }>(query, variables)).storage.rows;
  }, limit);
}
