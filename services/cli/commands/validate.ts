import { Command, Option } from 'commander';
import { pMapIterable } from 'p-map';
import type { Violation } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
import { withClient, withScratchClient } from '../client/connect.ts';
import { putSchema, readSchema, type StoredSchema, tellWarnings } from '../client/schemas.ts';
import { EXIT, usageError } from '../exit-codes.ts';
import type { Finder } from '../files/finder.ts';
import { extensionsOption, findFiles, passedOverNote, pathsOrInput } from '../files/found.ts';
import { contentOf, type Input, readSmall } from '../files/input.ts';
import { describe, type Problem, problemOf, problemsFrom } from '../files/problems.ts';
import { catalogOption, readSchemaFiles } from '../files/schema-files.ts';
import { type LocationFlags, withLocationOptions } from '../location.ts';
import { examples } from '../options.ts';
import { counted, figure, printJson, printLines, tell } from '../output.ts';
import { inCommandTerms } from '../wording.ts';

interface Flags extends LocationFlags {
  schema?: string;
  schemaFile?: string;
  catalog?: string[];
  extensions?: string[];
  json?: boolean;
}

interface Verdict {
  file: string;
  problems: Problem[];
}

const CHECKS_AT_ONCE = 4;
const SCRATCH_SCHEMA = 'schema';
const VALIDATE = `query ($uri: String, $base64: String, $file: Upload, $schema: String) {
  validate(source: { uri: $uri, base64: $base64, file: $file }, schema: $schema) {
    violations { message line column }
    warnings { message line column }
  }
}`;

export function validateCommand(): Command {
  const command = new Command('validate')
    .description('check files against a schema, or else their own internal DTD, and store nothing')
    .argument('[paths...]', 'files, folders, globs, .gz and .zip files, or - for standard input')
    .option('--schema <name>', 'a stored schema')
    .addOption(new Option('--schema-file <file>', 'an XSD or a DTD on disk; needs no store').conflicts('schema'))
    .addOption(catalogOption())
    .addOption(extensionsOption())
    .option('--json', 'print one JSON object for each file')
    .addHelpText(
      'after',
      examples('xylem validate --schema-file order.xsd orders/', 'cat 17.xml | xylem validate --schema order'),
    );
  return withLocationOptions(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { schema, schemaFile, catalog = [] } = flags;
  if (catalog.length > 0 && schemaFile === undefined)
    throw usageError('--catalog finds the parts of a schema on disk, so it needs --schema-file');
  const schemaFiles = schemaFile === undefined ? undefined : readSchemaFiles([schemaFile, ...catalog]);
  const found = await findFiles(pathsOrInput(paths), flags.extensions);
  if (schema !== undefined) {
    return withClient(flags, async (client) => {
      tellWarnings(await readSchema<StoredSchema>(client, schema, 'language warnings'));
      await report(verdictsOn(found, client, schema), found, flags);
    });
  }
  await withScratchClient(async (client) => {
    if (schemaFiles) tellWarnings(await putSchema(client, SCRATCH_SCHEMA, schemaFiles));
    await report(verdictsOn(found, client, schemaFiles && SCRATCH_SCHEMA), found, flags);
  });
}

async function* verdictsOn(found: Finder, client: Client, schema: string | undefined): AsyncGenerator<Verdict> {
  for (const problem of found.problems) yield { file: problem.file, problems: [problem] };
  const verdictOn = async (input: Input): Promise<Verdict> => ({
    file: input.file,
    problems: await check(client, input, schema).catch((error) => problemsFrom(input.file, error)),
  });
  yield* pMapIterable(found.inputs, verdictOn, { concurrency: CHECKS_AT_ONCE });
}

async function check(client: Client, input: Input, schema: string | undefined): Promise<Problem[]> {
  type Data = { validate: { violations: Violation[]; warnings: Violation[] } };
  const variables = { uri: input.uri, schema };
  const content = await readSmall(input);
  const { validate } = await (content
    ? client.graphql<Data>(VALIDATE, { ...variables, base64: content.toString('base64') })
    : client.upload<Data>(VALIDATE, variables, () => contentOf(input)));
  for (const warning of validate.warnings) tell(`Warning: ${inCommandTerms(describe(problemOf(input.file, warning)))}`);
  return validate.violations.map(({ message, ...place }) =>
    problemOf(input.file, { ...place, message: inCommandTerms(message) }),
  );
}

async function report(verdicts: AsyncIterable<Verdict>, found: Finder, { json }: Flags): Promise<void> {
  let count = 0;
  let failed = 0;
  for await (const { file, problems } of verdicts) {
    const valid = problems.length === 0;
    count++;
    if (!valid) {
      failed++;
      process.exitCode = EXIT.failed;
    }
    await (json ? printJson([{ file, valid, problems }]) : printLines(problems.map(describe)));
  }
  const note = passedOverNote(found);
  if (note) tell(note);
  tell(`Checked ${counted(count, 'file')}: ${figure(count - failed)} valid, ${figure(failed)} not.`);
}
