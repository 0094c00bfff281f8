// Works out what the first part of a prolog declares: https://www.w3.org/TR/xquery-31/#id-query-prolog

import { XylemError } from '../../protocol/errors.ts';
import { isNcName } from '../../xml/characters.ts';
import { bindingFault, XML_NAMESPACE } from '../../xml/namespaces.ts';
import { fail, QueryError, type Span } from '../errors.ts';
import { collationFor } from '../items/collations/collations.ts';
import { NAMESPACES } from '../namespaces.ts';
import { CODEPOINT_COLLATION, type StaticContext } from '../plan/context.ts';
import { quoted, shortened } from '../syntax/xquery/tokens.ts';
import type { DeclarationOf, DeclarationSyntax, LiteralSyntax, ModuleSyntax, Setting } from '../syntax/xquery/tree.ts';
import { resolveUri } from '../uris.ts';
import { decimalFormatsOf } from './decimal-formats.ts';
import { Names, XMLNS_NAMESPACE } from './names.ts';

/** What comes with a module from outside its text. Its prolog may override both. */
export interface Surroundings {
  /** The empty prefix gives the default namespace of elements. */
  namespaces?: readonly (readonly [prefix: string, uri: string])[];
  baseUri?: string;
}

export interface Settings {
  context: StaticContext;
  names: Names;
  /** That of a function whose name has no prefix. */
  functionNamespace: string;
  preservesBoundarySpace: boolean;
  isEmptyGreatest: boolean;
}

/** The error for declaring each a second time. */
const CODES_FOR_REPEATING: Record<Setting, string> = {
  'boundary-space': 'XQST0068',
  'base-uri': 'XQST0032',
  construction: 'XQST0067',
  ordering: 'XQST0065',
  'copy-namespaces': 'XQST0055',
  'default collation': 'XQST0038',
  'default order': 'XQST0069',
  'default element namespace': 'XQST0066',
  'default function namespace': 'XQST0066',
};

const PREDECLARED: ReadonlyMap<string, string> = new Map(Object.entries(NAMESPACES));

/** Each use of a short prefix costs as much as its URI is long, so a huge one would make a query slow to resolve. */
const LONGEST_NAMESPACE = 2048;

function checkLength(uri: string): string {
  if (uri.length <= LONGEST_NAMESPACE) return uri;
  const message = `a query can declare a namespace of at most ${LONGEST_NAMESPACE} characters, found ${quoted(uri)}`;
  throw new XylemError('LIMIT_EXCEEDED', message);
}

/** An empty URI undoes the binding. */
export function bindPrefix(namespaces: Map<string, string>, prefix: string, uri: string): void {
  if (uri === '') namespaces.delete(prefix);
  else namespaces.set(prefix, checkLength(uri));
}

type Prolog = Pick<ModuleSyntax, 'target' | 'declarations'>;

export function settingsOf(prolog: Prolog, surroundings: Surroundings): Settings {
  const { declarations } = prolog;
  const declared = settingsIn(declarations);
  const valuesOf = (setting: Setting): string[] => declared.get(setting)?.values ?? [];

  const namespaces = givenNamespaces(surroundings);
  bindDeclaredPrefixes(namespaces, prolog);
  for (const uri of valuesOf('default element namespace')) bindPrefix(namespaces, '', uri);
  const names = new Names(namespaces);

  const [declaredBase] = valuesOf('base-uri');
  // With nothing to resolve against, an empty base URI is none.
  const baseUri = declaredBase ? resolveAgainst(declaredBase, surroundings.baseUri) : surroundings.baseUri;
  const collation = declared.get('default collation');
  const context: StaticContext = {
    namespaces,
    baseUri,
    defaultCollation: collation
      ? knownCollation({ value: collation.values[0], at: collation.at }, baseUri, 'XQST0038')
      : CODEPOINT_COLLATION,
    decimalFormats: decimalFormatsOf(declarations, names),
    preservesNamespaces: !valuesOf('copy-namespaces').includes('no-preserve'),
    inheritsNamespaces: !valuesOf('copy-namespaces').includes('no-inherit'),
  };
  return {
    context,
    names,
    functionNamespace: checkLength(valuesOf('default function namespace')[0] ?? NAMESPACES.fn),
    preservesBoundarySpace: valuesOf('boundary-space').includes('preserve'),
    isEmptyGreatest: valuesOf('default order').includes('greatest'),
  };
}

function settingsIn(declarations: DeclarationSyntax[]): Map<Setting, DeclarationOf<'setting'>> {
  const declared = new Map<Setting, DeclarationOf<'setting'>>();
  for (const declaration of declarations) {
    if (declaration.type !== 'setting') continue;
    const { setting, values, at } = declaration;
    if (declared.has(setting)) fail(CODES_FOR_REPEATING[setting], `a prolog can declare ${setting} only once`, at);
    if (setting.endsWith(' namespace')) checkNotReserved(values[0], at);
    declared.set(setting, declaration);
  }
  return declared;
}

function givenNamespaces({ namespaces: given = [] }: Surroundings): Map<string, string> {
  const namespaces = new Map(PREDECLARED);
  for (const [prefix, uri] of given) {
    const isPrefix = prefix === '' || isNcName(prefix);
    const fault = isPrefix ? bindingFault(prefix, uri) : `expected a name with no colon, found ${quoted(prefix)}`;
    if (fault) throw new XylemError('BAD_USER_INPUT', `in \`namespaces\`: ${fault}`);
    bindPrefix(namespaces, prefix, uri);
  }
  return namespaces;
}

function bindDeclaredPrefixes(namespaces: Map<string, string>, { target, declarations }: Prolog): void {
  const declared = new Set<string>();
  for (const declaration of target ? [target, ...declarations] : declarations) {
    if (!('uri' in declaration)) continue;
    const { type, prefix, uri, at } = declaration;
    if (uri === '' && (type === 'moduleImport' || declaration === target))
      fail('XQST0088', "a module's namespace cannot be empty", at);
    // A module may import the other files of its own namespace under its own prefix.
    if (prefix === undefined || (type === 'moduleImport' && prefix === target?.prefix && uri === target.uri)) continue;
    if (prefix === 'xml' || prefix === 'xmlns') fail('XQST0070', `the prefix ${prefix} cannot be declared`, at);
    if (uri === '' && type === 'schemaImport') fail('XQST0057', 'a schema with no namespace can have no prefix', at);
    checkNotReserved(uri, at);
    if (declared.has(prefix)) fail('XQST0033', `the prefix ${shortened(prefix)} is declared twice`, at);
    declared.add(prefix);
    bindPrefix(namespaces, prefix, uri);
  }
}

function checkNotReserved(uri: string, at: Span): void {
  if (uri === XML_NAMESPACE || uri === XMLNS_NAMESPACE) fail('XQST0070', `the namespace ${uri} cannot be declared`, at);
}

const resolveAgainst = (uri: string, base: string | undefined): string =>
  base === undefined ? uri : resolveUri(uri, base);

/** Gives its absolute URI. */
export function knownCollation({ value, at }: LiteralSyntax, baseUri: string | undefined, code: string): string {
  const uri = resolveAgainst(value, baseUri);
  try {
    collationFor(uri);
  } catch (error) {
    if (error instanceof QueryError) fail(code, error.message, at);
    throw error;
  }
  return uri;
}
