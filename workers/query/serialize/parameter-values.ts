// What each serialization parameter may be set to, as text in a prolog or in an attribute.

import { quoted } from '../../datatypes/value.ts';
import { expandedName } from '../../nodes/expanded-names.ts';
import { isNameToken, isNcName, isQualifiedName } from '../../xml/characters.ts';
import { fail } from '../errors.ts';

const NODE_METHODS = ['xml', 'xhtml', 'html', 'text'] as const;
const METHODS = [...NODE_METHODS, 'json', 'adaptive'] as const;
export type NodeMethod = (typeof NODE_METHODS)[number];
export type Method = (typeof METHODS)[number];

type Namespaces = ReadonlyMap<string, string>;

interface Domain<Value> {
  /** For messages. */
  expected: string;
  /** Undefined if the text is not in the domain. */
  read(text: string, namespaces: Namespaces): Value | undefined;
}

const BOOLEANS = new Map([
  ['yes', true],
  ['true', true],
  ['1', true],
  ['no', false],
  ['false', false],
  ['0', false],
]);

const BOOLEAN: Domain<boolean> = { expected: 'yes or no', read: (text) => BOOLEANS.get(text.trim()) };
const STRING: Domain<string> = { expected: 'a string', read: (text) => text };
const NAMES: Domain<ReadonlySet<string>> = { expected: 'element names with declared prefixes', read: readNames };

const token = (expected: string, isValid: (text: string) => boolean): Domain<string> => ({
  expected,
  read: (text) => (isValid(text.trim()) ? text.trim() : undefined),
});

const methodAmong = <Name extends string>(names: readonly Name[]): Domain<Name> => ({
  expected: `one of ${names.join(', ')}`,
  read: (text) => names.find((name) => name === text.trim().replace(/^Q\{\s*\}/, '')),
});

const DOMAINS = {
  'allow-duplicate-names': BOOLEAN,
  'byte-order-mark': BOOLEAN,
  'cdata-section-elements': NAMES,
  'doctype-public': token('a public identifier', (text) => /^[-\w \r\n'()+,./:=?;!*#@$%]*$/.test(text)),
  'doctype-system': token(
    'an address without both kinds of quote',
    (text) => !text.includes('"') || !text.includes("'"),
  ),
  encoding: token('the name of an encoding', (text) => /^[A-Za-z][\w.-]*$/.test(text)),
  'escape-uri-attributes': BOOLEAN,
  'html-version': token('a decimal number', (text) => /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text)),
  'include-content-type': BOOLEAN,
  indent: BOOLEAN,
  'item-separator': STRING,
  'json-node-output-method': methodAmong(NODE_METHODS),
  'media-type': { expected: 'a media type such as text/html', read: readMediaType },
  method: methodAmong(METHODS),
  'normalization-form': token('the name of a normalization form', isNameToken),
  'omit-xml-declaration': BOOLEAN,
  standalone: {
    expected: 'yes, no or omit',
    read: (text: string) => (text.trim() === 'omit' ? ('omit' as const) : BOOLEANS.get(text.trim())),
  },
  'suppress-indentation': NAMES,
  'undeclare-prefixes': BOOLEAN,
  version: token('a version', () => true),
} satisfies Record<string, Domain<unknown>>;

/** All but `use-character-maps`, which cannot be written as text. */
export type ParameterName = keyof typeof DOMAINS;

/** The parameters that a query has set. */
export type GivenParameters = { [Name in ParameterName]?: ReturnType<(typeof DOMAINS)[Name]['read']> } & {
  'use-character-maps'?: ReadonlyMap<string, string>;
};

export const isParameterName = (name: string): name is ParameterName => Object.hasOwn(DOMAINS, name);

/** `code` is the error for a value that the parameter cannot have. */
export function setParameter(
  given: GivenParameters,
  name: ParameterName,
  text: string,
  namespaces: Namespaces,
  code: string,
): void {
  const domain: Domain<unknown> = DOMAINS[name];
  const value = domain.read(text, namespaces);
  if (value === undefined)
    fail(code, `expected ${domain.expected} for the serialization parameter ${name}, found ${quoted(text)}`);
  Object.assign(given, { [name]: value });
}

export const isOneCharacter = (text: string): boolean => /^.$/su.test(text);

function readNames(text: string, namespaces: Namespaces): ReadonlySet<string> | undefined {
  const names = new Set<string>();
  for (const [, braced, name] of text.matchAll(/(?:Q\{([^{}]*)\})?([^ \t\r\n]+)/g)) {
    if (braced === undefined ? !isQualifiedName(name) : !isNcName(name)) return undefined;
    const colon = name.indexOf(':');
    const namespace = braced?.trim() ?? (colon < 0 ? (namespaces.get('') ?? '') : namespaces.get(name.slice(0, colon)));
    if (namespace === undefined) return undefined;
    names.add(expandedName(namespace, name.slice(colon + 1)));
  }
  return names;
}

/** It becomes an HTTP header, so it may hold only printable ASCII. The charset always comes from `encoding`. */
function readMediaType(text: string): string | undefined {
  if (!/^[\w.+!#$&^-]+\/[\w.+!#$&^-]+ *(?:;[ -~]*)?$/.test(text.trim())) return undefined;
  return text.replace(/; *charset *=[^;]*/gi, '').trim();
}
