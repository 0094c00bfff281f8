// A schema's files: those that are named, and the local ones that they refer to, directly or through a catalog.

import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { InvalidArgumentError, Option } from 'commander';
import { commonFolder, ruleFilesOf, textOf, unescaped } from '../../validator/rule-files.ts';
import { CommandError } from '../exit-codes.ts';
import { CATALOG_NAMESPACE, CatalogTargets, isCatalog } from './catalog-targets.ts';
import { FileError } from './problems.ts';

export interface SchemaFile {
  file: string;
  /** Its path from the folder that holds them all. */
  uri: string;
  content: Buffer;
}

/**
 * Finds references to other schema files. This only decides what to upload: the server resolves the references, and
 * reports any file that is missing. The groups are a public identifier, a location and a namespace, each with its
 * quotes.
 */
const REFERENCE =
  /(?:\bschemaLocation\s*=|\bSYSTEM|\bPUBLIC\s+("[^"]*"|'[^']*'))\s*("[^"]+"|'[^']+')|\bnamespace\s*=\s*("[^"]+"|'[^']+')/g;
/** Only these files are followed, so that an untrusted schema cannot get other files of this machine uploaded. */
const SCHEMA_NAME = /\.(?:xsd|dtd|ent|mod)$/i;

export function catalogOption(): Option {
  return new Option(
    '--catalog <file>',
    "an OASIS XML catalog that locates the schema's parts; may be repeated",
  ).argParser((file: string, earlier: string[] = []) => {
    if (isCatalog(textOf(read(file)))) return [...earlier, file];
    throw new InvalidArgumentError(`It has no catalog element in the namespace ${CATALOG_NAMESPACE}.`);
  });
}

/** The main file comes first. It is the first that is named and is not a catalog. */
export function readSchemaFiles(named: string[]): SchemaFile[] {
  const files = new Map<string, Omit<SchemaFile, 'uri'>>();
  const add = (file: string): void => {
    if (!files.has(path.resolve(file))) files.set(path.resolve(file), { file, content: read(file) });
  };
  const catalogs = new CatalogTargets();
  const isCatalogFile = (file: string): boolean => isFile(file) && isCatalog(textOf(read(file)));
  for (const file of [...named.filter((file) => !isCatalogFile(file)), ...named]) add(file);
  const [main] = files.values();
  ruleFilesOf(main.file).forEach(add);
  // Both loops add to `files` while they run, and so also visit the files that they add.
  for (const { file, content } of files.values()) {
    const text = textOf(content);
    if (isCatalog(text)) catalogs.add(file, text).filter(isCatalogFile).forEach(add);
  }
  for (const { file, content } of files.values()) {
    const text = textOf(content);
    // A schema with an empty main file is a DTD library. Documents may refer to any file in its catalogs, so all are
    // sent.
    const others =
      text.trim() === '' ? catalogs.listedFiles : isCatalog(text) ? [] : referencesOf(file, text, catalogs);
    others.filter((other) => SCHEMA_NAME.test(other) && isFile(other)).forEach(add);
  }
  const root = commonFolder([...files.keys()]);
  return [...files].map(([absolute, file]) => ({
    ...file,
    uri: path.relative(root, absolute).replaceAll(path.sep, '/'),
  }));
}

const isFile = (file: string): boolean => existsSync(file) && statSync(file).isFile();

function read(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new CommandError(`${file}: ${FileError.from(error).message}`);
  }
}

function referencesOf(file: string, text: string, catalogs: CatalogTargets): string[] {
  return [...text.matchAll(REFERENCE)].flatMap((match) => {
    const [publicId, location, namespace] = match.slice(1).map((quoted?: string) => quoted?.slice(1, -1));
    const listed = [publicId, location, namespace].flatMap((identifier) =>
      identifier ? catalogs.filesFor(identifier) : [],
    );
    return location === undefined ? listed : [...listed, fileBeside(file, location)];
  });
}

/** An absolute address is taken to mean a file of its name in the same folder. */
function fileBeside(file: string, location: string): string {
  const address = unescaped(location).replaceAll('\\', '/');
  return path.join(path.dirname(file), /^(?:\w+:|\/)/.test(address) ? path.posix.basename(address) : address);
}
