// Checks the arguments of a list and of its groups, and puts them in the form that a worker takes.

import type { Model } from '../../../workers/models/format/model.ts';
import type { Period } from '../../../workers/models/format/moments.ts';
import type { FieldPath, GroupArguments, ListArguments } from '../../../workers/models/format/selections.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { checkPageSize } from '../graphql/pagination/paging.ts';
import { conditionOf, givenIn, type Input } from './conditions.ts';
import { inputTooDeep, MAX_INPUT_DEPTH } from './input-depth.ts';

/** Each key is a column to read, and for groups it multiplies their number. */
const MAX_KEYS = 16;

/** The field that each entry names, and the enum's value that it is given. Entries that name none are left out. */
function choicesIn(argument: string, entries: unknown): { path: FieldPath; choice: string }[] {
  const leavesOf = (input: unknown, path: FieldPath): { path: FieldPath; choice: string }[] => {
    if (path.length > MAX_INPUT_DEPTH) throw inputTooDeep();
    if (typeof input === 'string') return [{ path, choice: input }];
    return givenIn(input).flatMap(([name, inner]) => leavesOf(inner, [...path, name]));
  };
  const choices = ((entries ?? []) as unknown[]).flatMap((entry) => {
    const leaves = leavesOf(entry, []);
    if (leaves.length < 2) return leaves;
    // GraphQL does not keep the order of an object's fields.
    const names = leaves.map(({ path }) => path.join('.')).join(' and ');
    throw new XylemError(
      'BAD_USER_INPUT',
      `one entry of \`${argument}\` names ${names}; make a list with an entry for each`,
    );
  });
  if (choices.length <= MAX_KEYS) return choices;
  throw new XylemError('LIMIT_EXCEEDED', `\`${argument}\` can have at most ${MAX_KEYS} entries`);
}

function checkLocale(locale: string): string {
  try {
    // For a language that it does not know, a collator would follow the server's own locale.
    return Intl.Collator.supportedLocalesOf(locale)[0] ?? 'en';
  } catch {
    throw new XylemError('BAD_USER_INPUT', '`locale` must be a language tag, such as "de" or "sv-SE"');
  }
}

type Size = number | null | undefined;

const offsetIn = (args: Input): number => checkPageSize('offset', args.offset as Size, Number.POSITIVE_INFINITY) ?? 0;

/** Without the search and the cursors of a root list. `type` is that of the list's items. */
export function listArgumentsOf(model: Model, type: string, args: Input, maxPageSize: number): ListArguments {
  return {
    where: conditionOf(model, type, args.where),
    orderBy: choicesIn('orderBy', args.orderBy).map(({ path, choice }) => ({ path, isDescending: choice === 'DESC' })),
    locale: args.locale ? checkLocale(args.locale as string) : undefined,
    offset: offsetIn(args),
    first: checkPageSize('first', args.first as Size, maxPageSize),
    last: checkPageSize('last', args.last as Size, maxPageSize),
  };
}

export function groupArgumentsOf(args: Input, maxPageSize: number): GroupArguments {
  return {
    by: choicesIn('by', args.by).map(({ path, choice }) => ({
      path,
      period: choice === 'VALUE' ? undefined : (choice as Period),
    })),
    orderBy: choicesIn('orderBy', args.orderBy).map(({ path: [by, ...path], choice }) => ({
      by: by as 'key' | 'count' | 'sum',
      path,
      isDescending: choice === 'DESC',
    })),
    offset: offsetIn(args),
    first: checkPageSize('first', args.first as Size, maxPageSize),
  };
}
