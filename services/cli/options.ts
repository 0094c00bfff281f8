// Options and help that several commands share.

import { text } from 'node:stream/consumers';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { usageError } from './exit-codes.ts';
import type { LocationFlags } from './location.ts';

export interface CommonFlags extends LocationFlags {
  collection: string;
  json?: boolean;
}

type Pair = [name: string, value: string];

export interface ScopeFlags extends CommonFlags {
  uri?: string;
  namespace?: Pair[];
  var?: Pair[];
}

/** The arguments that `select`, `evaluate` and `search` have in common. */
export const SCOPE_PARAMETERS = '$collection: String!, $uri: String, $namespaces: [NamespaceInput!], $variables: JSON';
export const SCOPE_ARGUMENTS = 'collection: $collection, uri: $uri, namespaces: $namespaces, variables: $variables';

export const collectionOption = (): Option =>
  new Option('-c, --collection <name>', 'the collection').default('default');

export function withScopeOptions(command: Command): Command {
  return command
    .addOption(collectionOption())
    .option('--uri <uri>', 'look in this document only')
    .option('-n, --namespace <prefix=uri>', 'bind a prefix, or with =URI the default namespace; repeatable', addPair)
    .option('--var <name=value>', 'set the XPath variable $name to a string; repeatable', addPair);
}

export function scopeOf({ collection, uri, namespace = [], var: variables = [] }: ScopeFlags) {
  const namespaces = namespace.map(([prefix, uri]) => ({ prefix, uri }));
  return { collection, uri, namespaces, variables: Object.fromEntries(variables) };
}

function addPair(given: string, pairs: Pair[] = []): Pair[] {
  const sign = given.indexOf('=');
  if (sign < 0) throw new InvalidArgumentError("It needs an '='.");
  return [...pairs, [given.slice(0, sign), given.slice(sign + 1)]];
}

export function positiveInteger(given: string): number {
  if (!/^[1-9][0-9]*$/.test(given)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(given);
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** The argument itself, or standard input in place of `-`. */
export async function argumentOrInput(given: string): Promise<string> {
  if (given !== '-') return given;
  const input = (await text(process.stdin)).trimEnd();
  if (input === '') throw usageError('standard input is empty');
  return input;
}
