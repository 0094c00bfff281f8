// A schema's files: those that are named, and those beside them that they refer to.

import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { CommandError } from '../exit-codes.ts';
import { FileError } from './problems.ts';

export interface SchemaFile {
  file: string;
  /** Its path from the folder that holds them all. */
  uri: string;
  content: Buffer;
}

/** Only a guess at which files to send. The server resolves the references, and names any that is missing. */
const REFERENCE = /(?:\bschemaLocation\s*=|\bSYSTEM|\bPUBLIC\s+(?:"[^"]*"|'[^']*'))\s*(?:"([^"]+)"|'([^']+)')/g;
/** A schema from elsewhere must not be able to have just any file of this machine uploaded. */
const SCHEMA_NAME = /\.(?:xsd|dtd|ent|mod)$/i;

export function readSchemaFiles(named: string[]): SchemaFile[] {
  const files = new Map(named.map((file) => [path.resolve(file), file]));
  const contents: Buffer[] = [];
  for (const file of files.values()) {
    const content = read(file);
    contents.push(content);
    for (const other of referencesOf(file, content))
      if (!files.has(path.resolve(other))) files.set(path.resolve(other), other);
  }
  const root = commonFolder([...files.keys()]);
  return [...files].map(([absolute, file], index) => ({
    file,
    uri: path.relative(root, absolute).replaceAll(path.sep, '/'),
    content: contents[index],
  }));
}

function read(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new CommandError(`${file}: ${FileError.from(error).message}`);
  }
}

function referencesOf(file: string, content: Buffer): string[] {
  const encoding = content[0] === 0xff ? 'utf-16le' : content[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return [...new TextDecoder(encoding).decode(content).matchAll(REFERENCE)]
    .map((match) => unescaped(match[1] ?? match[2]).replaceAll('\\', '/'))
    .map((location) => (/^(?:\w+:|\/)/.test(location) ? path.posix.basename(location) : location))
    .map((location) => path.join(path.dirname(file), location))
    .filter((other) => SCHEMA_NAME.test(other) && existsSync(other));
}

function unescaped(location: string): string {
  try {
    return decodeURIComponent(location);
  } catch {
    return location;
  }
}

function commonFolder(files: string[]): string {
  let folder = path.dirname(files[0]);
  const holdsAll = (): boolean => files.every((file) => file.startsWith(path.join(folder, path.sep)));
  while (!holdsAll() && folder !== path.dirname(folder)) folder = path.dirname(folder);
  return folder;
}
