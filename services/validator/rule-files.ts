// Finds the files on disk that belong to a Schematron rule set. The compiler reports any that it needs and does not get.

import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';

const INCLUDED = /<(?:[\w.-]+:)?(?:include|extends|import)\s[^<>]*?\bhref\s*=\s*(?:"([^"]+)"|'([^']+)')/g;
/** Rules often keep the argument of `document()` in a variable, so any string that names an XML file counts. */
const READ = /['"]([^'"<>\n]{1,500}\.xml)(?=['"])/gi;
const DECLARED_ENCODING = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf-?16)([\w.-]+)/i;
const ENTITIES: Record<string, string> = { amp: '&', apos: "'", quot: '"' };
const RULES_NAME = /\.(?:sch|xslt?|inc)$/i;
const SCHEMATRON_NAMESPACE = 'http://purl.oclc.org/dsdl/schematron';

const isFile = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isFile() === true;
const isWithin = (file: string, folder: string): boolean => path.resolve(file).startsWith(path.join(folder, path.sep));

/** Decodes an XML file or a DTD by its first bytes, or else by its declaration. */
export function textOf(content: Buffer): string {
  if (content[0] === 0xff || content[1] === 0) return new TextDecoder('utf-16le').decode(content);
  if (content[0] === 0xfe || content[0] === 0) return new TextDecoder('utf-16be').decode(content);
  const declared = DECLARED_ENCODING.exec(content.toString('latin1', 0, 256))?.[1];
  try {
    return new TextDecoder(declared).decode(content);
  } catch {
    // The compiler reports an unknown encoding.
    return content.toString();
  }
}

const withoutReferences = (text: string): string =>
  text.replace(/&(?:#(\d+|x[\da-fA-F]+)|(amp|apos|quot));/g, (whole, digits?: string, name?: string) => {
    if (name) return ENTITIES[name];
    const codePoint = Number(`0${digits}`);
    return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : whole;
  });

const includedBy = (text: string): string[] =>
  Array.from(text.matchAll(INCLUDED), ([, double, single]) => withoutReferences(double ?? single).split('#')[0]);

const readBy = (text: string): string[] => Array.from(withoutReferences(text).matchAll(READ), ([, name]) => name);

export function commonFolder(files: string[]): string {
  let folder = path.dirname(files[0]);
  while (!files.every((file) => isWithin(file, folder)) && folder !== path.dirname(folder))
    folder = path.dirname(folder);
  return folder;
}

export function unescaped(location: string): string {
  try {
    return decodeURIComponent(location);
  } catch {
    return location;
  }
}

/**
 * The main file, and all that it includes or reads. So that rules from a stranger cannot read whatever they like, a file
 * that is not itself rules is taken only from under the rules' own folder or the working directory.
 */
export function ruleFilesOf(main: string): string[] {
  const texts = new Map([[path.resolve(main), textOf(readFileSync(main))]]);
  if (/\.xsd$/i.test(main) || ![...texts.values()][0].includes(SCHEMATRON_NAMESPACE)) return [main];
  const named = (file: string, references: string[]): string[] =>
    references.map((reference) => path.resolve(path.dirname(file), unescaped(reference.trim())));
  const isNear = (file: string): boolean =>
    [commonFolder([...texts.keys()]), process.cwd()].some((folder) => isWithin(file, folder));
  // The loop also visits the files that it adds.
  for (const [file, text] of texts)
    for (const other of named(file, includedBy(text)))
      if (!texts.has(other) && (RULES_NAME.test(other) || isNear(other)) && isFile(other))
        texts.set(other, textOf(readFileSync(other)));
  const read = [...texts].flatMap(([file, text]) => [file, main].flatMap((base) => named(base, readBy(text))));
  const [, ...others] = new Set([...texts.keys(), ...read.filter((file) => isNear(file) && isFile(file))]);
  return [main, ...others.map((file) => (path.isAbsolute(main) ? file : path.relative('.', file)))];
}
