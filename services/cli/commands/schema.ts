import { Command } from 'commander';
import { ApiError } from '../client/api-error.ts';
import { withClient } from '../client/connect.ts';
import { deleteSchema, printSchemas, putSchema, readSchema, tellWarnings } from '../client/schemas.ts';
import { catalogOption, readSchemaFiles } from '../files/schema-files.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples } from '../options.ts';
import { counted, print, printJson, printLines, someOf, tell } from '../output.ts';

interface Schema {
  name: string;
  language: string;
  files: { uri: string; text: string }[];
}

const EXAMPLES = examples(
  'xylem schema put order schemas/order.xsd',
  'xylem schema put memo dtd/memo.dtd --catalog catalog.xml',
  'xylem schema bind order -c orders',
  'xylem schema diagram order > order.mmd',
);

export function schemaCommand(): Command {
  const schema = new Command('schema')
    .description('store, bind and show XSDs and DTDs')
    .addHelpText('afterAll', EXAMPLES);
  const add = (usage: string, description: string): Command => schema.command(usage).description(description);
  add('list', 'list the schemas, and the collections bound to each').action(list);
  add('put <name> <files...>', 'store a schema from its main file, with the local files that it refers to')
    .addOption(catalogOption())
    .action(put);
  add('get <name> [file]', "print a schema's main file, or another of its files").action(get);
  add('diagram <name>', 'print a Mermaid class diagram')
    .option('--root <element>', 'only this element and what it can hold')
    .action(diagram);
  add('bind <name>', 'require every document of a collection to be valid against a schema')
    .addOption(collectionOption())
    .option('--strict-dtd', 'validate against the stored DTD alone, whatever a DOCTYPE declares')
    .option('--no-strict-dtd', 'let a DOCTYPE extend the DTD again')
    .action(bind);
  add('unbind', 'stop validating a collection against its schema')
    .addOption(collectionOption())
    .action((flags: CommonFlags) => bind(null, flags));
  add('delete <name>', 'delete a schema that nothing uses').action(remove);
  for (const command of schema.commands) withLocationOptions(command.option('--json', 'print JSON'));
  return schema;
}

function list(flags: CommonFlags): Promise<void> {
  return withClient(flags, (client) => printSchemas(client, flags.json));
}

function put(name: string, named: string[], flags: CommonFlags & { catalog?: string[] }): Promise<void> {
  const files = readSchemaFiles([...named, ...(flags.catalog ?? [])]);
  return withClient(
    flags,
    async (client) => {
      const { language, warnings } = await putSchema(client, name, files);
      tellWarnings({ warnings });
      const uris = files.map(({ uri }) => uri);
      tell(`Stored the ${language} ${name}, from ${counted(uris.length, 'file')}: ${someOf(uris)}.`);
      if (flags.json) await printJson([{ name, language, files: uris, warnings }]);
    },
    { mayCreate: true },
  );
}

function get(name: string, wanted: string | undefined, flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    const schema = await readSchema<Schema>(client, name, 'name language files { uri text }');
    const files = schema.files.filter(({ uri }) => uri === (wanted ?? uri));
    const uris = schema.files.map(({ uri }) => uri);
    if (files.length === 0)
      throw ApiError.coded('NOT_FOUND', `${name} has no file ${wanted}; it has ${someOf(uris, 50)}`);
    await (flags.json ? printJson([{ ...schema, files }]) : print(files[0].text));
  });
}

function diagram(name: string, flags: CommonFlags & { root?: string }): Promise<void> {
  return withClient(flags, async (client) => {
    const field = `classDiagram(root: ${JSON.stringify(flags.root ?? null)})`;
    const schema = await readSchema<{ classDiagram: string }>(client, name, `name ${field}`);
    await (flags.json ? printJson([schema]) : printLines([schema.classDiagram.trimEnd()]));
  });
}

function bind(schema: string | null, flags: CommonFlags & { strictDtd?: boolean }): Promise<void> {
  const { collection } = flags;
  return withClient(flags, async (client) => {
    // `putCollection` creates a missing collection. That is wanted for `bind`, but not for `unbind` with a misspelt
    // name.
    const lookup = 'query ($collection: String!) { collection(name: $collection) { name } }';
    const isNew = !(await client.graphql<{ collection: unknown }>(lookup, { collection })).collection;
    if (schema === null && isNew) throw ApiError.coded('NOT_FOUND', `there is no collection ${collection}`);
    const query =
      'mutation ($collection: String!, $schema: String, $strictDtd: Boolean) { putCollection(name: $collection, schema: $schema, strictDtd: $strictDtd) { name } }';
    await client.graphql(query, { collection, schema, strictDtd: flags.strictDtd });
    if (isNew) tell(`Created the collection ${collection}.`);
    tell(`The collection ${collection} has ${schema === null ? 'no schema' : `the schema ${schema}`} now.`);
    if (flags.json) await printJson([{ collection, schema }]);
  });
}

function remove(name: string, flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    await deleteSchema(client, name);
    tell(`Deleted the schema ${name}.`);
    if (flags.json) await printJson([{ name }]);
  });
}
