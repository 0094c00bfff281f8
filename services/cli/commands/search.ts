import { Command } from 'commander';
import { withClient } from '../client/connect.ts';
import { PAGE_FIELDS, type Page, pagesOf } from '../client/pages.ts';
import { argumentOrInput, examples, positiveInteger } from '../options.ts';
import { asOneLine, figure, printJson, tell, write } from '../output.ts';
import { type Arguments, ask, type ScopeFlags, scopeOf, withScopeOptions } from '../scope.ts';
import { tellHints } from '../wording.ts';

interface Flags extends ScopeFlags {
  within?: string;
  limit: number;
}

interface Hit {
  node: { document: { uri: string }; id: string; oetid: string | null; path: string };
  score: number;
  snippet: { text: string; matched: boolean }[];
}

const DEFAULT_LIMIT = 20;
const FIELDS = `${PAGE_FIELDS} nodes { node { document { uri } id oetid path } score snippet { text matched } }`;

export function searchCommand(): Command {
  const command = new Command('search')
    .description('find words, and print the best matches first')
    .argument('<words...>', 'words, "a phrase", OR, -word and prefix*; or - for standard input')
    .option('-w, --within <xpath>', 'the elements to match and list (default: whole documents)')
    .option('--limit <n>', 'how many matches to print', positiveInteger, DEFAULT_LIMIT)
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      examples('xylem search poison king', `xylem search '"to be or not" -ghost' --within //SPEECH --limit 5`),
    );
  return withScopeOptions(command).action(run);
}

async function run(words: string[], flags: Flags): Promise<void> {
  const question = { text: await argumentOrInput(words.join(' ')), within: flags.within, ...scopeOf(flags) };
  await withClient(flags, async (client) => {
    const read = (range: Arguments) => ask<Page<Hit>>(client, 'search', { ...question, ...range }, FIELDS);
    let total = 0;
    for await (const { nodes, totalCount } of pagesOf(read, flags.limit)) {
      total = totalCount;
      if (flags.json)
        await printJson(nodes.map(({ node: { document, ...node }, ...hit }) => ({ ...document, ...node, ...hit })));
      else await write(nodes.map(lineOf).join(''));
    }
    if (total === 0) tell('Nothing matches.');
    if (flags.within)
      tellHints((await ask<{ hints: string[] }>(client, 'search', { ...question, first: 0 }, 'hints')).hints);
    if (total > flags.limit) tell(`These are the best ${figure(flags.limit)} of ${figure(total)}; see --limit.`);
  });
}

function lineOf({ node, snippet }: Hit): string {
  const { stdout } = process;
  const isColoured = stdout.isTTY && stdout.hasColors();
  const pieces = snippet.map(({ text, matched }) => {
    const plain = asOneLine(text.replace(/\s+/g, ' '));
    return matched && isColoured ? `\x1b[1;31m${plain}\x1b[0m` : plain;
  });
  return `${asOneLine(node.document.uri)}\t${asOneLine(node.path)}\t${pieces.join('').trim()}\n`;
}
