import { PRIMITIVES, type PrefixResolver } from './primitives.ts';

/** What a built-in type means beyond its facets. Types derived from it inherit this. */
export interface Traits {
  primitive?: string;
  noun?: string;
  isLexical?: (text: string) => boolean;
  role?: 'id' | 'idref' | 'entity';
}

/** A text that a simple type has accepted. */
export interface Value {
  /** With its white space normalised. */
  text: string;
  /** Of the type that accepted it, which for a union is one of its members. */
  traits: Traits;
  parsed: unknown;
  /** Present for a list. */
  items: Value[] | undefined;
}

/** Why a simple type refuses a text. */
export class Fault {
  readonly message: string;
  readonly expected: string[];

  constructor(message: string, expected: string[]) {
    this.message = message;
    this.expected = expected;
  }
}

const MAX_QUOTED_LENGTH = 80;
/** No version of XML has this character. */
const ITEM_SEPARATOR = '\uffff';
const MAX_LISTED = 12;
const LINE_SPACE = /[\t\n\r]/g;
const UNCOLLAPSED = /[\t\n\r]|^ | $| {2}/;

/** The same for equal values, and only for them: 1.0 equals 1, but not the string '1'. */
export function identityOf({ traits: { primitive = 'string' }, parsed, items }: Value): string {
  return items ? items.map(identityOf).join(ITEM_SEPARATOR) : `${primitive}:${PRIMITIVES[primitive].canonical(parsed)}`;
}

export function normalise(text: string, whiteSpace: WhiteSpace): string {
  if (whiteSpace === 'preserve' || !UNCOLLAPSED.test(text)) return text;
  const replaced = whiteSpace === 'spaces' ? text : text.replace(LINE_SPACE, ' ');
  return whiteSpace === 'replace' ? replaced : replaced.split(' ').filter(Boolean).join(' ');
}

export function resolverOf({ bindings }: Literal): PrefixResolver {
  return (prefix) => bindings?.find(([bound]) => bound === prefix)?.[1];
}

export function quoted(text: string): string {
  return `'${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH).toWellFormed()}…` : text}'`;
}

/** Completes "expected …". */
export function oneOf(choices: string[]): string {
  if (choices.length === 1) return choices[0];
  const more = choices.length > MAX_LISTED ? ` and ${choices.length - MAX_LISTED} more` : '';
  return `one of ${choices.slice(0, MAX_LISTED).join(', ')}${more}`;
}

/** `spaces` is a DTD's way to collapse, which leaves tabs and line ends alone. */
export type WhiteSpace = 'preserve' | 'replace' | 'collapse' | 'spaces';

/** A value as the schema wrote it. */
export interface Literal {
  text: string;
  /** Pairs of prefix and namespace, kept where the value may hold QNames. */
  bindings?: [string, string][];
}
