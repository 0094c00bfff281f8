import { Command } from 'commander';
import { ApiError } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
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
    .description('store, bind and show XSDs, DTDs and Schematron rule sets')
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
  add('bind <name>', 'require every document of a collection to be valid against a schema, or to keep a rule set')
    .addOption(collectionOption())
    .option('--strict-dtd', 'validate against the stored DTD alone, whatever a DOCTYPE declares')
    .option('--no-strict-dtd', 'let a DOCTYPE extend the DTD again')
    .action(bind);
  add('unbind [name]', 'stop validating a collection against its schema, or against the rule set that is named')
    .addOption(collectionOption())
    .action(unbind);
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
      tell(
        `Stored the ${language === 'SCHEMATRON' ? 'rule set' : language} ${name}, from ${counted(uris.length, 'file')}: ${someOf(uris)}.`,
      );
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

function bind(schema: string, flags: CommonFlags & { strictDtd?: boolean }): Promise<void> {
  return withClient(flags, async (client) => {
    const { language } = await readSchema<Schema>(client, schema, 'language');
    const bound = await bindingsOf(client, flags.collection);
    const change = language === 'SCHEMATRON' ? { rules: [...new Set([...(bound?.rules ?? []), schema])] } : { schema };
    await rebind(client, flags, { ...change, strictDtd: flags.strictDtd }, !bound);
  });
}

function unbind(name: string | undefined, flags: CommonFlags): Promise<void> {
  const { collection } = flags;
  return withClient(flags, async (client) => {
    // `putCollection` would create a collection whose name was misspelt.
    const bound = await bindingsOf(client, collection);
    if (!bound) throw ApiError.coded('NOT_FOUND', `there is no collection ${collection}`);
    if (name === undefined || name === bound.schema) return rebind(client, flags, { schema: null });
    if (!bound.rules.includes(name))
      throw ApiError.coded('NOT_FOUND', `the collection ${collection} is not bound to ${name}`);
    await rebind(client, flags, { rules: bound.rules.filter((other) => other !== name) });
  });
}

async function bindingsOf(client: Client, collection: string): Promise<{ schema?: string; rules: string[] } | null> {
  type Data = { collection: { schema: { name: string } | null; rules: { name: string }[] } | null };
  const query = 'query ($collection: String!) { collection(name: $collection) { schema { name } rules { name } } }';
  const found = (await client.graphql<Data>(query, { collection })).collection;
  return found && { schema: found.schema?.name, rules: found.rules.map(({ name }) => name) };
}

async function rebind(
  client: Client,
  { collection, json }: CommonFlags,
  { schema, rules, strictDtd }: { schema?: string | null; rules?: string[]; strictDtd?: boolean },
  isNew = false,
): Promise<void> {
  const query = `mutation ($collection: String!, $schema: String, $rules: [String!], $strictDtd: Boolean) {
    putCollection(name: $collection, schema: $schema, rules: $rules, strictDtd: $strictDtd) { name } }`;
  await client.graphql(query, { collection, schema, rules, strictDtd });
  if (isNew) tell(`Created the collection ${collection}.`);
  const ofRules = rules?.length ? `the rules ${rules.join(', ')}` : 'no rules';
  tell(`The collection ${collection} has ${rules ? ofRules : schema ? `the schema ${schema}` : 'no schema'} now.`);
  if (json) await printJson([{ collection, schema, rules }]);
}

function remove(name: string, flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    await deleteSchema(client, name);
    tell(`Deleted the schema ${name}.`);
    if (flags.json) await printJson([{ name }]);
  });
}
