// Compiles a schema's uploaded files to the blocks of a revision. `stored.ts` describes their layout.

import { namespacePart } from '../nodes/expanded-names.ts';
import { XylemError } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import { checkSchemaSize } from '../protocol/schema-size.ts';
import { type Block, bytesBlock, jsonBlock } from '../segment/format/blocks.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import { DtdFiles } from '../xml/dtd/dtd-files.ts';
import { decodeSource } from '../xml/encoding/encoding.ts';
import { type FoundCatalogs, readCatalogs } from './catalog-reader.ts';
import { GLOBALS_KEY, INDEX_KEY, type SchemaFile, type SchemaRecords } from './components.ts';
import { compileDtd, readDtd } from './dtd/compile.ts';
import { SourceFile } from './source-file.ts';
import {
  type DtdSupply,
  fileAddress,
  recordAddress,
  type SchemaManifest,
  schemaManifestAddress,
  supplyAddress,
} from './stored.ts';
import { Warnings } from './warnings.ts';
import { compileXsd } from './xsd/compile.ts';

export interface CompileRequest {
  name: string;
  revision: string;
  /** The main file is the first that is not a catalog. */
  files: SchemaFile[];
}

export interface WrittenSchema {
  identity: SchemaRevision;
  blocks: Block[];
}

interface DecodedFile extends SchemaFile {
  /** The content in UTF-8. */
  text: Buffer;
}

interface Compiled {
  language: SchemaRevision['language'];
  records: SchemaRecords;
  supply?: DtdSupply;
}

/** Compiles a Schematron rule set, only to find its faults. Gives its warnings. */
export type CheckRuleSet = (uris: string[], textOf: (index: number) => string) => string[];

const SCHEMATRON_NAMESPACES = ['http://purl.oclc.org/dsdl/schematron', 'http://www.ascc.net/xml/schematron'];

export function writeSchema(
  { name, revision, files: uploads }: CompileRequest,
  limits: Limits,
  checkRuleSet: CheckRuleSet,
): WrittenSchema {
  checkSchemaSize(uploads, limits);
  const decoded = uploads.map((file) => ({ ...file, text: decodeFile(file) }));
  const warnings = new Warnings();
  const found = readCatalogs(decoded, limits, warnings);
  const files = withMainFirst(decoded, found.uris);
  const { language, records, supply } = isRuleSet(files[0], limits)
    ? compileRuleSet(files, checkRuleSet, warnings)
    : compileFiles(files, found, limits, warnings);
  const manifest: SchemaManifest = { files: listingOf(files), keys: [...records.keys()], warnings: warnings.list() };
  const blocks: Block[] = [
    { address: schemaManifestAddress(revision), about: { schema: name, language }, data: jsonBlock(manifest) },
    ...(supply ? [{ address: supplyAddress(revision), about: { schema: name }, data: jsonBlock(supply) }] : []),
    ...files.map(({ uri, text }, index) => ({
      address: fileAddress(revision, index),
      about: { schema: name, uri },
      data: bytesBlock(text),
    })),
    ...Array.from(records, ([key, record], index) => ({
      address: recordAddress(revision, index),
      about: { schema: name, key },
      data: jsonBlock(record),
    })),
  ];
  return { identity: { name, language, revision }, blocks };
}

const listingOf = (files: DecodedFile[]): SchemaManifest['files'] =>
  files.map(({ uri, text }) => ({ uri, bytes: text.length }));

function withMainFirst(files: DecodedFile[], catalogUris: Set<string>): DecodedFile[] {
  const main = files.find(({ uri }) => !catalogUris.has(uri));
  if (main) return [main, ...files.filter((file) => file !== main)];
  const [{ uri }] = files;
  throw new XylemError('INVALID_SCHEMA', `${uri} is a catalog; upload the XSD or DTD with it`, { uri });
}

/** An XSD may mention Schematron too, in its annotations, so the root element decides. */
function isRuleSet(main: DecodedFile, limits: Limits): boolean {
  const isNamedAsRules = /\.sch$/i.test(main.uri);
  const mayBeRules = isNamedAsRules || SCHEMATRON_NAMESPACES.some((uri) => main.text.includes(uri));
  if (!mayBeRules || !isXmlDocument(main.text.toString())) return false;
  const file = new SourceFile(main, limits);
  if (SCHEMATRON_NAMESPACES.includes(namespacePart(file.reader.nameOf(file.root)))) return true;
  // It is no XSD either, so its name says which of the two the error should speak of.
  if (isNamedAsRules && !file.isSchema)
    file.fail(file.root, `the root element must be schema in the namespace ${SCHEMATRON_NAMESPACES[0]}`);
  return false;
}

function compileRuleSet(files: DecodedFile[], check: CheckRuleSet, warnings: Warnings): Compiled {
  const language = 'SCHEMATRON';
  for (const warning of check(
    files.map(({ uri }) => uri),
    (index) => files[index].text.toString(),
  ))
    warnings.add(() => warning);
  const records: SchemaRecords = new Map();
  records.set(INDEX_KEY, { format: 1, language }).set(GLOBALS_KEY, { elements: [], attributes: [], types: [] });
  return { language, records };
}

function compileFiles(
  files: DecodedFile[],
  { catalogs, faults }: FoundCatalogs,
  limits: Limits,
  warnings: Warnings,
): Compiled {
  const [main] = files;
  try {
    if (/\.xsd$/i.test(main.uri) || isXmlDocument(main.text.toString()))
      return { language: 'XSD', records: compileXsd(files, limits, catalogs, warnings) };
    const dtdFiles = new DtdFiles(listingOf(files), (index) => files[index].text.toString(), catalogs);
    const { records, supply } = compileDtdFiles(dtdFiles, limits);
    return { language: 'DTD', records, supply: { ...supply, catalogs } };
  } catch (error) {
    // An error carries no warnings, so mention an unreadable catalog in its message: that is the likely cause.
    if (!(error instanceof XylemError) || faults.length === 0) throw error;
    throw new XylemError(error.code, `${error.message} (${faults[0]})`, error.details);
  }
}

function decodeFile({ uri, content }: SchemaFile): Buffer {
  try {
    return decodeSource(content).text;
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    throw new XylemError('INVALID_SCHEMA', `${uri}: ${error.message}`, { ...error.details, uri });
  }
}

/** Tells an XML document from a DTD. After any comments and instructions, a document has a DOCTYPE or a start tag. */
function isXmlDocument(text: string): boolean {
  const misc = /\s+|<!--.*?-->|<\?.*?\?>/sy;
  let at = 0;
  while (misc.test(text)) at = misc.lastIndex;
  return /^<(?:!DOCTYPE|[^!?])/.test(text.slice(at, at + '<!DOCTYPE'.length));
}

function compileDtdFiles(files: DtdFiles, limits: Limits): { records: SchemaRecords; supply: DtdSupply } {
  const { dtd, entities } = readDtd(files, limits);
  const supply: DtdSupply = {
    general: Array.from(entities.general, ([name, entity]) => {
      if (entity.kind !== 'internal') return [name, entity];
      const { replacement, ...rest } = entity;
      return [name, { ...rest, text: replacement.toString() }];
    }),
    attributeLists: Array.from(dtd.attributeLists, ([element, list]) => [element, [...list.values()]]),
    isLibrary: dtd.elements.size === 0,
    versionClash: files.versionClash,
  };
  const declared = dtd.elements.size + dtd.attributeLists.size + dtd.notations.size;
  if (files.uris.length === 1 && declared + entities.general.size + entities.parameter.size === 0) {
    throw new XylemError('INVALID_SCHEMA', `${files.uris[0]} declares nothing`, { uri: files.uris[0] });
  }
  return { records: compileDtd(dtd, entities), supply };
}
