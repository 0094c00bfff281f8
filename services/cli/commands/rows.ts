import { Command } from 'commander';
import { collectionPath } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { argumentOrInput, examples } from '../options.ts';
import { printAll } from '../output.ts';
import { ask, type ScopeFlags, scopeOf, withScopeOptions } from '../scope.ts';
import { tellHints } from '../wording.ts';

/** Matches the `NAME=` of a column, but not an `=` inside an XPath such as `item[@kind = "a"]`. */
const NAMED = /^[^=[("']+=/;

export function rowsCommand(): Command {
  const command = new Command('rows')
    .description('print a table as CSV, with a row for each node that an XPath selects')
    .argument('<xpath>', 'the nodes, or - for standard input')
    .argument('<columns...>', "each NAME=XPATH, or just an XPath, evaluated from the row's node")
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      examples(
        'xylem rows //book title author @year > books.csv',
        "xylem rows //invoice id=@id 'total=sum(line/@amount)' -c invoices --json",
      ),
    );
  return withScopeOptions(command).action(run);
}

function columnOf(given: string): { name: string; xpath: string } {
  const name = NAMED.exec(given)?.[0];
  return name ? { name: name.slice(0, -1), xpath: given.slice(name.length) } : { name: given, xpath: given };
}

async function run(given: string, written: string[], flags: ScopeFlags): Promise<void> {
  const question = { xpath: await argumentOrInput(given), columns: written.map(columnOf), ...scopeOf(flags) };
  const { xpath, columns, collection, uri, namespaces, variables } = question;
  const parameters = new URLSearchParams({ xpath, variables: JSON.stringify(variables) });
  if (uri !== undefined) parameters.set('uri', uri);
  for (const { prefix, uri } of namespaces) parameters.append('namespace', `${prefix}=${uri}`);
  for (const column of columns) parameters.append('column', `${column.name}=${column.xpath}`);
  const path = `${collectionPath(collection)}/rows.${flags.json ? 'jsonl' : 'csv'}?${parameters}`;
  await withClient(flags, async (client) => {
    await printAll(client.download(path));
    // The rows have been printed, so a failure to get hints is ignored. On a huge collection they may time out.
    const found = await ask<{ hints: string[] }>(client, 'rows', { ...question, first: 0 }, 'hints').catch(() => null);
    tellHints(found?.hints ?? []);
  });
}
