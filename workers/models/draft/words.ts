// Turns XML names into the names that a person would write in GraphQL.

import unidecode from 'unidecode';
import { spend } from '../../budget/task-budget.ts';
import { pluralOf } from '../check/names.ts';

/** GraphQL's names are ASCII. The library's version is pinned, since another might spell a name differently. */
const inAscii = (name: string): string => unidecode(name.normalize());

const MAX_NAME_LENGTH = 120;

/** In lower case: `UBLVersionID`, `ubl-version-id` and `UBL_VERSION_ID` all give ubl, version and id. */
export function wordsOf(name: string): string[] {
  spend(8);
  const words = inAscii(name.slice(0, MAX_NAME_LENGTH)).match(
    /[A-Z]{2,}s(?![a-z])|[A-Z]+\d*(?![a-z])|[A-Z]?[a-z]+\d*|\d+/g,
  );
  return words?.map((word) => word.toLowerCase()) ?? [];
}

export const capitalised = (name: string): string => name[0].toUpperCase() + name.slice(1);

export function camelCase(name: string): string {
  const joined = wordsOf(name)
    .map((word, index) => (index === 0 ? word : capitalised(word)))
    .join('');
  return /^[a-z]/.test(joined) ? joined : `n${joined}`;
}

export const pascalCase = (name: string): string => capitalised(camelCase(name));

/** English has no plural for the likes of `p` and `h1`, and the library would take `i` for the pronoun. */
export function listName(name: string): string {
  return /^.{1,2}$|\d$|[A-Z]$/.test(name) ? `${name}List` : pluralOf(name);
}

/** For the names of formats, such as `gpx` and `tei`, which do not read well with an ending. */
export function rootListName(name: string): string {
  return /^(?:[^\dA-Zaeiouy]{3}|[a-z]{1,3}ml|tei)$/.test(name) ? `${name}Documents` : listName(name);
}

/** Whether `outer` is called a list of `inner`, as `dependencies` and `dependencyList` are of `dependency`. */
export function namesListOf(outer: string, inner: string): boolean {
  const [list, item] = [camelCase(outer), camelCase(inner)];
  // Making a plural is slow, and never changes the first letter.
  if (list === item || (list[0] !== item[0] && !list.startsWith('list'))) return false;
  return [pluralOf(item), `${item}List`, `list${capitalised(item)}`].includes(list);
}

/** An enum's value is the text itself, as far as GraphQL allows. */
export function enumValueName(text: string): string {
  const name = inAscii(text.slice(0, MAX_NAME_LENGTH))
    .replace(/\W+/g, '_')
    .replace(/^_+(?=.)/, '');
  if (/^(?:true|false|null)$/.test(name)) return name.toUpperCase();
  return /^[A-Za-z]/.test(name) || name === '_' ? name : `_${name}`;
}

/** Claims the first candidate that is free, or else the first with the lowest number after it that makes it so. */
export function firstFree(candidates: string[], claim: (name: string) => boolean): string {
  const found = candidates.find(claim);
  if (found !== undefined) return found;
  for (let number = 2; ; number++) {
    spend(4);
    if (claim(candidates[0] + number)) return candidates[0] + number;
  }
}
