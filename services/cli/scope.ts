// The options that `query`, `xquery`, `search` and `rows` share: which documents to look in, namespaces and variables.

import { type Command, InvalidArgumentError } from 'commander';
import type { Client } from './client/client.ts';
import { withLocationOptions } from './location.ts';
import { type CommonFlags, collectionOption } from './options.ts';

type Pair = [name: string, value: string];

export interface ScopeFlags extends CommonFlags {
  uri?: string;
  namespace?: Pair[];
  var?: Pair[];
}

/** The GraphQL type of each argument of `select`, `evaluate`, `search` and `rows` that a command passes. */
const ARGUMENT_TYPES = {
  collection: 'String!',
  uri: 'String',
  namespaces: '[NamespaceInput!]',
  variables: 'JSON',
  xpath: 'String!',
  text: 'String!',
  within: 'String',
  language: 'String',
  match: 'WordMatch!',
  typos: 'Int!',
  boosts: '[BoostInput!]',
  prefix: 'String!',
  columns: '[ColumnInput!]!',
  first: 'Int',
  after: 'String',
};

type ArgumentName = keyof typeof ARGUMENT_TYPES;
export type Arguments = Partial<Record<ArgumentName, unknown>>;

/** Also adds the options that say where the data is. */
export function withScopeOptions(command: Command): Command {
  command
    .addOption(collectionOption())
    .option('--uri <uri>', 'look in this document only')
    .option('-n, --namespace <prefix=uri>', 'bind a prefix, or with =URI the default namespace; repeatable', addPair)
    .option('--var <name=value>', 'set the variable $name to a string; repeatable', addPair);
  return withLocationOptions(command);
}

export function scopeOf({ collection, uri, namespace = [], var: variables = [] }: ScopeFlags) {
  const namespaces = namespace.map(([prefix, uri]) => ({ prefix, uri }));
  return { collection, uri, namespaces, variables: Object.fromEntries(variables) };
}

/** Sends a GraphQL query for one root field, with the `given` arguments as variables, and returns that field. */
export async function ask<Answer>(
  client: Client,
  field: 'select' | 'evaluate' | 'search' | 'completions' | 'rows',
  given: Arguments,
  selection: string,
): Promise<Answer> {
  const names = Object.keys(given) as ArgumentName[];
  const declared = names.map((name) => `$${name}: ${ARGUMENT_TYPES[name]}`).join(', ');
  const passed = names.map((name) => `${name}: $${name}`).join(', ');
  const query = `query (${declared}) { ${field}(${passed}) { ${selection} } }`;
  return (await client.graphql<Record<typeof field, Answer>>(query, given))[field];
}

export function addPair(given: string, pairs: Pair[] = []): Pair[] {
  const sign = given.indexOf('=');
  if (sign < 0) throw new InvalidArgumentError("It needs an '='.");
  return [...pairs, [given.slice(0, sign), given.slice(sign + 1)]];
}
