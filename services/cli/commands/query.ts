import { Command, Option } from 'commander';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { PAGE_FIELDS, type Page, pagesOf } from '../client/pages.ts';
import { argumentOrInput, examples, positiveInteger } from '../options.ts';
import { asOneLine, printJson, printLines, tell } from '../output.ts';
import { type Arguments, ask, type ScopeFlags, scopeOf, withScopeOptions } from '../scope.ts';
import { tellHints } from '../wording.ts';

interface Flags extends ScopeFlags {
  text?: boolean;
  count?: boolean;
  withUri?: boolean;
  limit?: number;
}

interface Found {
  document?: { uri: string };
  xml?: string;
  text?: string;
}

interface Value {
  string: string;
  number: number | null;
  boolean: boolean | null;
  nodes: object | null;
  hints: string[];
}

export function queryCommand(): Command {
  const command = new Command('query')
    .description('print the nodes that an XPath selects, or its value')
    .argument('<xpath>', 'the expression, or - for standard input')
    .option('-t, --text', "print each node's text, not its markup")
    .option('-H, --with-uri', "put the document's URI and a tab before each node")
    .addOption(new Option('--count', 'print only how many nodes there are').conflicts(['text', 'withUri', 'limit']))
    .option('--limit <n>', 'stop after this many nodes', positiveInteger)
    .option('--json', 'print one JSON value a line')
    .addHelpText(
      'after',
      examples(
        `xylem query '//SPEECH[SPEAKER = "HAMLET"]' --limit 3`,
        "xylem query 'sum(//line/@amount)' -c invoices",
        "xylem query '//t:title[@type = $kind]' -n t=http://www.tei-c.org/ns/1.0 --var kind=main --text",
      ),
    );
  return withScopeOptions(command).action(run);
}

async function run(given: string, flags: Flags): Promise<void> {
  const question = { xpath: await argumentOrInput(given), ...scopeOf(flags) };
  await withClient(flags, async (client) => {
    const evaluate = (fields: string): Promise<Value> => ask(client, 'evaluate', question, fields);
    if (flags.count) return printCount(client, question);
    // `string` is not asked for yet: for a node-set it would be the whole text of the first node, which may be huge.
    const { number, boolean, nodes } = await evaluate('number boolean nodes(first: 0) { __typename }');
    if (nodes) return printNodes(client, question, flags);
    const { string, hints } = await evaluate('string hints');
    const value = (flags.json ? (number ?? boolean) : null) ?? string;
    await (flags.json ? printJson([value]) : printLines([`${value}`]));
    tellHints(hints);
  });
}

async function printCount(client: Client, question: Arguments): Promise<void> {
  type Counted = { totalCount: number; hints: string[] };
  const { totalCount, hints } = await ask<Counted>(client, 'select', { ...question, first: 0 }, 'totalCount hints');
  await printLines([`${totalCount}`]);
  tellHints(hints);
}

async function printNodes(client: Client, question: Arguments, { text, withUri, json, limit }: Flags): Promise<void> {
  const place = json ? 'document { uri } id oetid kind path' : withUri ? 'document { uri }' : '';
  const fields = `${PAGE_FIELDS} nodes { ${place} ${text ? 'text' : 'xml'} }`;
  const read = (range: Arguments) =>
    ask<Page<Found> & { hints?: string[] }>(
      client,
      'select',
      { ...question, ...range },
      range.after ? fields : `${fields} hints`,
    );
  const lineOf = ({ document, xml, text }: Found): string =>
    `${document ? `${asOneLine(document.uri)}\t` : ''}${xml ?? text}`;
  for await (const { nodes, totalCount, hints = [] } of pagesOf(read, limit)) {
    if (json) await printJson(nodes.map(({ document, ...node }) => ({ ...document, ...node })));
    else await printLines(nodes.map(lineOf));
    if (totalCount === 0) tell('Nothing matches.');
    tellHints(hints);
  }
}
