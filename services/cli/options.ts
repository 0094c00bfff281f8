// Options and help that several commands share.

import { text } from 'node:stream/consumers';
import { InvalidArgumentError, Option } from 'commander';
import { usageError } from './exit-codes.ts';
import type { LocationFlags } from './location.ts';

export interface CommonFlags extends LocationFlags {
  collection: string;
  json?: boolean;
}

export const collectionOption = (): Option =>
  new Option('-c, --collection <name>', 'the collection').default('default');

export function positiveInteger(given: string): number {
  if (!/^[1-9][0-9]*$/.test(given)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(given);
}

/** Up to the largest that GraphQL's Int holds. */
export function wholeNumber(given: string): number {
  if (!/^\d+$/.test(given) || Number(given) >= 2 ** 31)
    throw new InvalidArgumentError('It must be a whole number from 0 to 2147483647.');
  return Number(given);
}

/** Up to the largest that GraphQL's Int holds. */
export function versionNumber(given: string): number {
  if (!/^\d+$/.test(given) || Number(given) >= 2 ** 31) throw new InvalidArgumentError('It must be a version number.');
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
