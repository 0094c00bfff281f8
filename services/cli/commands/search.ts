import { Command, InvalidArgumentError, Option } from 'commander';
import { withClient } from '../client/connect.ts';
import { PAGE_FIELDS, type Page, pagesOf } from '../client/pages.ts';
import { argumentOrInput, examples, positiveInteger } from '../options.ts';
import { asOneLine, figure, printJson, tell, write } from '../output.ts';
import { type Arguments, ask, type ScopeFlags, scopeOf, withScopeOptions } from '../scope.ts';
import { tellHints } from '../wording.ts';

interface Flags extends ScopeFlags {
  within?: string;
  language?: string;
  any?: boolean;
  typos?: string;
  boost?: Boost[];
  facet?: string;
  complete?: boolean;
  limit: number;
}

interface Boost {
  xpath: string;
  weight: number;
}

interface Hit {
  node: { document: { uri: string }; id: string; oetid: string | null; path: string };
  score: number;
  snippet: { text: string; matched: boolean }[];
}

type Counted = { count: number } & ({ value: string } | { word: string });

const DEFAULT_LIMIT = 20;
const FIELDS = `${PAGE_FIELDS} nodes { node { document { uri } id oetid path } score snippet { text matched } }`;

export function searchCommand(): Command {
  const command = new Command('search')
    .description('find words, and print the best matches first')
    .argument('<words...>', 'words, "a phrase", OR, -word and prefix*; or - for standard input')
    .option('-w, --within <xpath>', 'the elements to match and list (default: whole documents)')
    .option(
      '--language <tag>',
      "find other forms of the words in this language, such as en (default: the collection's)",
    )
    .option('--any', 'match any of the words, not all')
    .addOption(new Option('--typos <n>', 'allow so many wrong letters in a word').choices(['0', '1', '2']))
    .option('--boost <xpath=weight>', 'count the words in these nodes so many times; repeatable', addBoost)
    .addOption(
      new Option('--facet <xpath>', 'print how many matches have each value of this XPath').conflicts('complete'),
    )
    .option('--complete', 'print the commonest words that start with the last word')
    .option('--limit <n>', 'how many matches to print', positiveInteger, DEFAULT_LIMIT)
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      examples(
        'xylem search poison king',
        `xylem search '"to be or not" -ghost' --within //SPEECH --limit 5`,
        'xylem search --language en --any swept wings --boost title=3 --facet @year',
      ),
    );
  return withScopeOptions(command).action(run);
}

/** An XPath may have an `=` of its own, so the weight is what follows the last one. */
function addBoost(given: string, boosts: Boost[] = []): Boost[] {
  const [, xpath, weight] = /^(.+)=(\d*\.?\d+)$/s.exec(given) ?? [];
  if (!xpath) throw new InvalidArgumentError('It needs an XPath, an = and a number, such as title=3.');
  return [...boosts, { xpath, weight: Number(weight) }];
}

async function run(words: string[], flags: Flags): Promise<void> {
  const text = await argumentOrInput(words.join(' '));
  const units = { within: flags.within, ...scopeOf(flags) };
  const matching = { language: flags.language, match: flags.any ? 'ANY' : 'ALL', typos: Number(flags.typos ?? 0) };
  const question = { text, ...units, ...matching, boosts: flags.boost };
  await withClient(flags, async (client) => {
    if (flags.complete)
      return printCounts(
        await ask(client, 'completions', { prefix: text, ...units, first: flags.limit }, 'word count'),
        flags,
      );
    if (flags.facet !== undefined) {
      // A JSON string is also a GraphQL string.
      const field = `facets(xpath: ${JSON.stringify(flags.facet)}, first: ${flags.limit}) { value count }`;
      return printCounts(
        (await ask<{ facets: Counted[] }>(client, 'search', { ...question, first: 0 }, field)).facets,
        flags,
      );
    }
    const read = (range: Arguments) => ask<Page<Hit>>(client, 'search', { ...question, ...range }, FIELDS);
    let total = 0;
    for await (const { nodes, totalCount } of pagesOf(read, flags.limit)) {
      total = totalCount;
      if (flags.json)
        await printJson(nodes.map(({ node: { document, ...node }, ...hit }) => ({ ...document, ...node, ...hit })));
      else await write(nodes.map(lineOf).join(''));
    }
    if (total === 0) {
      const { didYouMean } = await ask<{ didYouMean: string | null }>(client, 'search', question, 'didYouMean');
      tell(didYouMean ? `Nothing matches. Did you mean: ${asOneLine(didYouMean)}` : 'Nothing matches.');
    }
    if (flags.within)
      tellHints((await ask<{ hints: string[] }>(client, 'search', { ...question, first: 0 }, 'hints')).hints);
    if (total > flags.limit) tell(`These are the best ${figure(flags.limit)} of ${figure(total)}; see --limit.`);
  });
}

async function printCounts(counts: Counted[], { json }: Flags): Promise<void> {
  if (json) await printJson(counts);
  else await write(counts.map((one) => `${one.count}\t${asOneLine('word' in one ? one.word : one.value)}\n`).join(''));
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
