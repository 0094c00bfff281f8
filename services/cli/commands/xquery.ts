import { Command, InvalidArgumentError, Option } from 'commander';
import { hasCode } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { askXQuery, streamXQuery, type XQueryArguments } from '../client/xquery.ts';
import { messageOf, usageError } from '../exit-codes.ts';
import { placedInFile, readQueryFile } from '../files/query-files.ts';
import { examples } from '../options.ts';
import { print, printAll, printJson } from '../output.ts';
import { addPair, type ScopeFlags, scopeOf, withScopeOptions } from '../scope.ts';
import { Table } from '../table.ts';
import { tellHints } from '../wording.ts';

type Variable = [name: string, value: unknown];

interface Flags extends ScopeFlags {
  file?: string;
  varJson?: Variable[];
  plan?: boolean;
}

interface PlanStep {
  step: string;
  operator: string;
  entriesRead: number;
  matches: number;
  milliseconds: number;
}

/** An argument such as `reports/sales.xq` is also a valid path expression, but nobody means it as one. */
const FILE_NAME = /^[^"'$(<\n]*\.(?:xq|xql|xqm|xqy|xquery)$/i;
const PLAN_FIELDS = 'step operator levelsRead levelsSkipped entriesRead matches estimatedMatches segmentsSkipped';

export function xqueryCommand(): Command {
  const command = new Command('xquery')
    .description('run an XQuery, and print its result as it is made')
    .argument('[query]', 'the query, a file whose name ends in .xq, .xql, .xqy or .xquery, or - for standard input')
    .option('-f, --file <file>', 'read the query from this file, whatever its name')
    .addOption(new Option('--var-json <name=json>', 'set $name to a JSON value; repeatable').argParser(addJsonPair))
    .option('--plan', 'run the query, and print its plan in place of its result')
    .option('--json', 'print one JSON value a line, for each item')
    .addHelpText(
      'after',
      examples(
        "xylem xquery 'for $book in //book order by $book/@year return $book/title'",
        'xylem xquery report.xq -c invoices --var month=2024-03 > report.html',
        `xylem xquery '//book[@year = $years] ! map { "title": string(title) }' --var-json 'years=[1998, 2001]' --json`,
      ),
    );
  return withScopeOptions(command).action(run);
}

function addJsonPair(given: string, variables: Variable[] = []): Variable[] {
  const [[name, json]] = addPair(given);
  try {
    return [...variables, [name, JSON.parse(json)]];
  } catch (error) {
    throw new InvalidArgumentError(`The value is not JSON: ${messageOf(error)}.`);
  }
}

async function run(given: string | undefined, flags: Flags): Promise<void> {
  if ((given === undefined) === (flags.file === undefined)) throw usageError('give either a query or --file');
  const file = given !== undefined && (given === '-' || FILE_NAME.test(given)) ? given : flags.file;
  const query = file === undefined ? `${given}` : await readQueryFile(file);
  const scope = scopeOf(flags);
  const question = { ...scope, query, variables: { ...scope.variables, ...Object.fromEntries(flags.varJson ?? []) } };
  try {
    await withClient(flags, async (client) => {
      if (flags.plan) return printPlan(client, question, flags);
      const isEmpty = await (flags.json ? printItems : printSerialized)(client, question);
      if (isEmpty) await tellWhyEmpty(client, question);
    });
  } catch (error) {
    const isInModule = hasCode(error, 'XQUERY_ERROR') && error.details.module !== undefined;
    throw file === undefined || isInModule ? error : placedInFile(file, error);
  }
}

/** Says whether the result was empty. A file or a pipe gets just the serialised bytes, and a terminal a whole line. */
async function printSerialized(client: Client, question: XQueryArguments): Promise<boolean> {
  let lastByte: number | undefined;
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of streamXQuery(client, question)) {
      lastByte = chunk.at(-1) ?? lastByte;
      yield chunk;
    }
  }
  try {
    await printAll(chunks());
  } finally {
    if (process.stdout.isTTY && lastByte !== undefined && lastByte !== 0x0a) await print('\n');
  }
  return lastByte === undefined;
}

/** Says whether the result was empty. */
async function printItems(client: Client, question: XQueryArguments): Promise<boolean> {
  const { json } = await askXQuery<{ json: unknown[] }>(client, question, 'json');
  await printJson(json);
  return json.length === 0;
}

async function tellWhyEmpty(client: Client, question: XQueryArguments): Promise<void> {
  // The query has succeeded, so a failure to get hints is ignored. On a huge collection they may time out.
  const found = await askXQuery<{ hints: string[] }>(client, question, 'hints').catch(() => null);
  tellHints(found?.hints ?? []);
}

async function printPlan(client: Client, question: XQueryArguments, { json }: Flags): Promise<void> {
  const { plan } = await askXQuery<{ plan: PlanStep[] }>(client, question, `plan { ${PLAN_FIELDS} milliseconds }`);
  if (json) return printJson(plan);
  await new Table<PlanStep>([
    { title: 'step', cell: ({ step }) => step },
    { title: 'operator', cell: ({ operator }) => operator },
    { title: 'read', cell: ({ entriesRead }) => entriesRead },
    { title: 'matches', cell: ({ matches }) => matches },
    { title: 'ms', cell: ({ milliseconds }) => Math.round(milliseconds) },
  ]).print(plan);
}
