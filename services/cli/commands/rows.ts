import { Command } from 'commander';
import { collectionPath } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { argumentOrInput, examples } from '../options.ts';
import { printAll } from '../output.ts';
import { type ScopeFlags, scopeOf, withScopeOptions } from '../scope.ts';

/** The `=` of `item[@kind = "a"]` names no column. */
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

async function run(xpath: string, columns: string[], flags: ScopeFlags): Promise<void> {
  const { collection, uri, namespaces, variables } = scopeOf(flags);
  const parameters = new URLSearchParams({ xpath: await argumentOrInput(xpath), variables: JSON.stringify(variables) });
  if (uri !== undefined) parameters.set('uri', uri);
  for (const { prefix, uri } of namespaces) parameters.append('namespace', `${prefix}=${uri}`);
  for (const column of columns) parameters.append('column', NAMED.test(column) ? column : `${column}=${column}`);
  const path = `${collectionPath(collection)}/rows.${flags.json ? 'jsonl' : 'csv'}?${parameters}`;
  await withClient(flags, (client) => printAll(client.download(path)));
}
