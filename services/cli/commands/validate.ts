import { statSync } from 'node:fs';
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
import { catalogOption, readSchemaFiles, type SchemaFile } from '../files/schema-files.ts';
import { type LocationFlags, withLocationOptions } from '../location.ts';
import { examples } from '../options.ts';
import { counted, figure, print, printJson, printLines, tell } from '../output.ts';
import { inCommandTerms } from '../wording.ts';

interface Flags extends LocationFlags {
  schema?: string;
  schemaFile?: string;
  catalog?: string[];
  rules?: string[];
  phase?: string;
  svrl?: boolean;
  extensions?: string[];
  json?: boolean;
}

interface Verdict {
  file: string;
  problems: Problem[];
  warnings?: Problem[];
  svrl?: string;
}

/** What each file is checked against, by the names in the store. */
interface Request {
  schema: string | undefined;
  rules: string[];
  phase: string | undefined;
  svrl: boolean;
}

const CHECKS_AT_ONCE = 4;
const SCRATCH_SCHEMA = 'schema';
const VALIDATE = `query ($uri: String, $base64: String, $file: Upload, $schema: String, $rules: [String!], $phase: String, $svrl: Boolean!) {
  validate(source: { uri: $uri, base64: $base64, file: $file }, schema: $schema, rules: $rules, phase: $phase) {
    violations { message line column rule }
    warnings { message line column rule }
    svrl @include(if: $svrl)
  }
}`;

export function validateCommand(): Command {
  const command = new Command('validate')
    .description('check files against a schema and Schematron rules, or else their own internal DTD, and store nothing')
    .argument('[paths...]', 'files, folders, globs, .gz and .zip files, or - for standard input')
    .option('--schema <name>', 'a stored schema')
    .addOption(new Option('--schema-file <file>', 'an XSD or a DTD on disk; needs no store').conflicts('schema'))
    .option(
      '--rules <file or name>',
      'a Schematron file, which needs no store, or a stored rule set; may be repeated',
      (rules: string, earlier: string[] = []) => [...earlier, rules],
    )
    .option('--phase <id>', 'the phase of the rules to run, or #ALL')
    .option('--svrl', "print each file's SVRL report, and its problems on standard error")
    .addOption(catalogOption())
    .addOption(extensionsOption())
    .option('--json', 'print one JSON object for each file')
    .addHelpText(
      'after',
      examples(
        'xylem validate --schema-file order.xsd orders/',
        'xylem validate --rules invoice.sch invoices/',
        'cat 17.xml | xylem validate --schema order',
      ),
    );
  return withLocationOptions(command).action(run);
}

const isOnDisk = (rules: string): boolean =>
  /[/\\]|\.sch$/i.test(rules) || statSync(rules, { throwIfNoEntry: false })?.isFile() === true;

async function run(paths: string[], flags: Flags): Promise<void> {
  const { schema, schemaFile, catalog = [], rules = [], phase, svrl = false } = flags;
  if (catalog.length > 0 && schemaFile === undefined)
    throw usageError('--catalog finds the parts of a schema on disk, so it needs --schema-file');
  if (rules.length === 0 && (phase !== undefined || svrl))
    throw usageError(`${svrl ? '--svrl' : '--phase'} needs --rules`);
  const usesStore = schema !== undefined || !rules.every(isOnDisk);
  if (usesStore && (schemaFile !== undefined || rules.some(isOnDisk)))
    throw usageError(
      'the schema and the rules must be all files, or all stored; store one with `xylem schema put NAME FILE`',
    );
  const schemaFiles = schemaFile === undefined ? undefined : readSchemaFiles([schemaFile, ...catalog]);
  const ruleFiles = usesStore ? [] : rules.map((main) => readSchemaFiles([main]));
  const found = await findFiles(pathsOrInput(paths), flags.extensions);
  const checkAll = async (client: Client, against: Pick<Request, 'schema' | 'rules'>): Promise<void> => {
    // A wrong phase is one mistake, and not a fault of every file.
    if (phase !== undefined) await client.graphql(VALIDATE, { ...against, phase, svrl: false, base64: btoa('<a/>') });
    await report(verdictsOn(found, client, { ...against, phase, svrl }), found, flags);
  };
  if (usesStore) {
    return withClient(flags, async (client) => {
      for (const name of schema === undefined ? rules : [schema, ...rules])
        tellWarnings(await readSchema<StoredSchema>(client, name, 'language warnings'));
      await checkAll(client, { schema, rules });
    });
  }
  await withScratchClient(async (client) => {
    const store = async (name: string, files: SchemaFile[], isRules: boolean): Promise<string> => {
      const stored = await putSchema(client, name, files);
      if ((stored.language === 'SCHEMATRON') !== isRules)
        throw usageError(
          `${files[0].file} ${isRules ? 'is not Schematron; use --schema-file' : 'is Schematron; use --rules'}`,
        );
      tellWarnings(stored);
      return name;
    };
    const names: string[] = [];
    for (const [index, files] of ruleFiles.entries()) names.push(await store(`rules${index}`, files, true));
    await checkAll(client, { schema: schemaFiles && (await store(SCRATCH_SCHEMA, schemaFiles, false)), rules: names });
  });
}

async function* verdictsOn(found: Finder, client: Client, request: Request): AsyncGenerator<Verdict> {
  for (const problem of found.problems) yield { file: problem.file, problems: [problem] };
  const verdictOn = (input: Input): Promise<Verdict> =>
    check(client, input, request).catch((error) => ({ file: input.file, problems: problemsFrom(input.file, error) }));
  yield* pMapIterable(found.inputs, verdictOn, { concurrency: CHECKS_AT_ONCE });
}

async function check(client: Client, input: Input, request: Request): Promise<Verdict> {
  type Data = { validate: { violations: Violation[]; warnings: Violation[]; svrl?: string } };
  const { file, uri } = input;
  const content = await readSmall(input);
  const { validate } = await (content
    ? client.graphql<Data>(VALIDATE, { ...request, uri, base64: content.toString('base64') })
    : client.upload<Data>(VALIDATE, { ...request, uri }, () => contentOf(input)));
  const problemsOf = (found: Violation[]): Problem[] =>
    found.map(({ message, ...place }) => problemOf(file, { ...place, message: inCommandTerms(message) }));
  const warnings = problemsOf(validate.warnings);
  for (const warning of warnings) tell(`Warning: ${describe(warning)}`);
  return {
    file,
    problems: problemsOf(validate.violations),
    ...(warnings.length > 0 && { warnings }),
    svrl: validate.svrl,
  };
}

async function report(
  verdicts: AsyncIterable<Verdict>,
  found: Finder,
  { json, svrl: wantsSvrl }: Flags,
): Promise<void> {
  let count = 0;
  let failed = 0;
  for await (const { file, problems, warnings, svrl } of verdicts) {
    const valid = problems.length === 0;
    count++;
    if (!valid) {
      failed++;
      process.exitCode = EXIT.failed;
    }
    if (json) await printJson([{ file, valid, problems, warnings, svrl }]);
    else if (wantsSvrl) {
      for (const problem of problems) tell(describe(problem));
      await print(svrl ?? '');
    } else await printLines(problems.map(describe));
  }
  const note = passedOverNote(found);
  if (note) tell(note);
  tell(`Checked ${counted(count, 'file')}: ${figure(count - failed)} valid, ${figure(failed)} not.`);
}
