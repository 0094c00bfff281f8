import { Command } from 'commander';
import { ApiError } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { placedInFile, readQueryFile } from '../files/query-files.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, examples } from '../options.ts';
import { asOneLine, print, printJson, printLines, tell } from '../output.ts';

interface Module {
  namespace: string;
  source: string;
}

const EXAMPLES = examples(
  'xylem module put lib/prices.xqm',
  `xylem xquery 'import module namespace p = "urn:prices"; p:total(//invoice)'`,
  'xylem module get urn:prices > prices.xqm',
);

export function moduleCommand(): Command {
  const module = new Command('module')
    .description('store and show the library modules that XQueries import')
    .addHelpText('afterAll', EXAMPLES);
  const add = (usage: string, description: string): Command => module.command(usage).description(description);
  add('ls', "list the modules' namespaces").alias('list').action(list);
  add('put <files...>', 'store modules, each in the place of any with its namespace; - is standard input').action(put);
  add('get <namespace>', "print a module's source").action(get);
  add('rm <namespace>', 'remove a module').alias('delete').action(remove);
  for (const command of module.commands) withLocationOptions(command.option('--json', 'print JSON'));
  return module;
}

const readModules = async (client: Client, fields: string): Promise<Module[]> =>
  (await client.graphql<{ modules: Module[] }>(`{ modules { ${fields} } }`)).modules;

const missing = (namespace: string): ApiError =>
  ApiError.coded('NOT_FOUND', `there is no module with the namespace ${namespace}; \`xylem module ls\` lists them`);

function list(flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    const modules = await readModules(client, 'namespace');
    if (modules.length === 0) tell('There are no modules.');
    await (flags.json ? printJson(modules) : printLines(modules.map(({ namespace }) => asOneLine(namespace))));
  });
}

/** Every file is read before any is stored. They are stored in order, up to the first that is refused. */
async function put(files: string[], flags: CommonFlags): Promise<void> {
  const sources: [file: string, source: string][] = [];
  for (const file of files) sources.push([file, await readQueryFile(file)]);
  const mutation = 'mutation ($source: String!) { putModule(source: $source) { namespace } }';
  const putAll = async (client: Client): Promise<void> => {
    const stored: Pick<Module, 'namespace'>[] = [];
    try {
      for (const [file, source] of sources) {
        const { putModule } = await client
          .graphql<{ putModule: Module }>(mutation, { source })
          .catch((error) => Promise.reject(placedInFile(file, error)));
        tell(`Stored the module ${putModule.namespace}.`);
        stored.push(putModule);
      }
    } finally {
      // Printed at the end, so that a reader who stops early, as `head` does, cannot cut the work short.
      if (flags.json) await printJson(stored);
    }
  };
  await withClient(flags, putAll, { mayCreate: true });
}

function get(namespace: string, flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    const module = (await readModules(client, 'namespace source')).find((one) => one.namespace === namespace);
    if (!module) throw missing(namespace);
    await (flags.json ? printJson([module]) : print(module.source));
  });
}

function remove(namespace: string, flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    const mutation = 'mutation ($namespace: String!) { existed: deleteModule(namespace: $namespace) }';
    const { existed } = await client.graphql<{ existed: boolean }>(mutation, { namespace }, { isRepeatable: false });
    if (!existed) throw missing(namespace);
    tell(`Removed the module ${namespace}.`);
    if (flags.json) await printJson([{ namespace }]);
  });
}
