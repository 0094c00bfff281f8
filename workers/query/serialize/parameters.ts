// The serialization parameters: https://www.w3.org/TR/xslt-xquery-serialization-31/#serparam

import { quoted } from '../../datatypes/value.ts';
import { fail } from '../errors.ts';
import type { DocumentStore } from '../trees/document-store.ts';
import { type OutputEncoding, outputEncoding, UTF_8 } from './encodings.ts';
import { readParameterDocument } from './parameter-element.ts';
import {
  type GivenParameters,
  isParameterName,
  type Method,
  type NodeMethod,
  setParameter,
} from './parameter-values.ts';

const NORMALIZATION_FORMS = ['NFC', 'NFD', 'NFKC', 'NFKD', 'fully-normalized', 'none'] as const;

/** Checked, and with every default filled in. */
export interface OutputParameters {
  method: Method;
  encoding: OutputEncoding;
  byteOrderMark: boolean;
  mediaType: string;
  xmlVersion: '1.0' | '1.1';
  /** Otherwise HTML and XHTML follow the rules of HTML 4. */
  isHtml5: boolean;
  omitXmlDeclaration: boolean;
  standalone: boolean | undefined;
  doctypePublic: string | undefined;
  doctypeSystem: string | undefined;
  undeclarePrefixes: boolean;
  indent: boolean;
  /** These two hold names in the form of `expandedName`. */
  suppressIndentation: ReadonlySet<string>;
  cdataSectionElements: ReadonlySet<string>;
  itemSeparator: string | undefined;
  normalizationForm: (typeof NORMALIZATION_FORMS)[number];
  characterMap: ReadonlyMap<string, string>;
  escapeUriAttributes: boolean;
  includeContentType: boolean;
  allowDuplicateNames: boolean;
  jsonNodeOutputMethod: NodeMethod;
}

const MEDIA_TYPES: Record<Method, string> = {
  xml: 'application/xml',
  xhtml: 'application/xhtml+xml',
  html: 'text/html',
  text: 'text/plain',
  json: 'application/json',
  adaptive: 'text/plain',
};

const NO_NAMES: ReadonlySet<string> = new Set();
const NO_MAPPINGS: ReadonlyMap<string, string> = new Map();

/**
 * The parameters of a query's result, from its `declare option output:…`. A `parameter-document` is looked for in
 * `store`, by the address that `doc()` takes.
 */
export function outputParameters(
  declared: ReadonlyMap<string, string>,
  namespaces: ReadonlyMap<string, string>,
  store?: DocumentStore,
): OutputParameters {
  const address = declared.get('parameter-document')?.trim();
  const given = address === undefined ? {} : readParameterDocument(address, store);
  for (const [name, text] of declared) {
    if (isParameterName(name)) setParameter(given, name, text, namespaces, 'SEPM0016');
    else if (name !== 'parameter-document')
      fail('XQST0109', `output:${name} is not an option that a query can declare`);
  }
  given['omit-xml-declaration'] ??= !needsXmlDeclaration(given);
  return withDefaults(given);
}

/** Whether the query asks for something that only an XML declaration can tell a parser. */
function needsXmlDeclaration({ method = 'xml', standalone, version, encoding = 'UTF-8' }: GivenParameters): boolean {
  if (standalone !== undefined) return true;
  if (method !== 'xml' && method !== 'xhtml') return false;
  return version !== undefined || !/^(?:utf-?(?:8|16)|(?:us-)?ascii)$/i.test(encoding);
}

export function withDefaults(given: GivenParameters): OutputParameters {
  const method = given.method ?? 'xml';
  const writesXml = method === 'xml' || method === 'xhtml' || method === 'adaptive';
  const encoding = given.encoding === undefined ? UTF_8 : supportedEncoding(given.encoding);
  const parameters: OutputParameters = {
    method,
    encoding,
    byteOrderMark: encoding.isUnicode && (given['byte-order-mark'] ?? encoding.needsMark),
    mediaType: given['media-type'] ?? MEDIA_TYPES[method],
    xmlVersion: writesXml ? supportedXmlVersion(given.version ?? '1.0') : '1.0',
    isHtml5: asksForHtml5(method, given),
    omitXmlDeclaration: given['omit-xml-declaration'] ?? true,
    standalone: given.standalone === 'omit' ? undefined : given.standalone,
    doctypePublic: given['doctype-public'] || undefined,
    doctypeSystem: given['doctype-system'] || undefined,
    undeclarePrefixes: writesXml && (given['undeclare-prefixes'] ?? false),
    indent: given.indent ?? false,
    suppressIndentation: given['suppress-indentation'] ?? NO_NAMES,
    cdataSectionElements: given['cdata-section-elements'] ?? NO_NAMES,
    itemSeparator: given['item-separator'],
    normalizationForm: supportedNormalizationForm(given['normalization-form'] ?? 'none'),
    characterMap: given['use-character-maps'] ?? NO_MAPPINGS,
    escapeUriAttributes: given['escape-uri-attributes'] ?? true,
    includeContentType: given['include-content-type'] ?? true,
    allowDuplicateNames: given['allow-duplicate-names'] ?? false,
    jsonNodeOutputMethod: given['json-node-output-method'] ?? 'xml',
  };
  if (writesXml) checkXmlParameters(parameters);
  return parameters;
}

/** A value for the Content-Type header. */
export const mediaTypeOf = ({ mediaType, encoding }: OutputParameters): string =>
  `${mediaType}; charset=${encoding.name.toLowerCase()}`;

const supportedEncoding = (name: string): OutputEncoding =>
  outputEncoding(name) ?? fail('SESU0007', `the output cannot be written in the encoding ${quoted(name)}; use UTF-8`);

function supportedXmlVersion(version: string): OutputParameters['xmlVersion'] {
  if (version === '1.0' || version === '1.1') return version;
  fail('SESU0013', `expected 1.0 or 1.1 as the version of XML, found ${quoted(version)}`);
}

function supportedNormalizationForm(form: string): OutputParameters['normalizationForm'] {
  return (
    NORMALIZATION_FORMS.find((known) => known === form) ??
    fail('SESU0011', `expected one of ${NORMALIZATION_FORMS.join(', ')} as normalization-form, found ${quoted(form)}`)
  );
}

/** For XHTML, `version` is that of XML. */
function asksForHtml5(method: Method, given: GivenParameters): boolean {
  if (method !== 'html' && method !== 'xhtml') return false;
  const requested = given['html-version'] ?? (method === 'html' ? (given.version ?? '5') : '4');
  const version = Number(requested);
  if (version >= 1 && version <= 5) return version === 5;
  fail('SESU0013', `expected a version of HTML from 1.0 to 5.0, found ${quoted(requested)}`);
}

function checkXmlParameters(parameters: OutputParameters): void {
  const { omitXmlDeclaration, standalone, xmlVersion, doctypeSystem, undeclarePrefixes } = parameters;
  if (omitXmlDeclaration && standalone !== undefined)
    fail('SEPM0009', 'standalone is part of the XML declaration, so omit-xml-declaration must be no');
  if (omitXmlDeclaration && xmlVersion !== '1.0' && doctypeSystem !== undefined)
    fail('SEPM0009', 'XML 1.1 with a DOCTYPE needs an XML declaration, so omit-xml-declaration must be no');
  if (undeclarePrefixes && xmlVersion === '1.0') fail('SEPM0010', 'undeclare-prefixes needs version 1.1 of XML');
}
