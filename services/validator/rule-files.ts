// Finds the files on disk that belong to a Schematron rule set. The compiler reports any that it needs and does not get.

import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';

const INCLUDED = /<(?:[\w.-]+:)?(?:include|extends|import)\s[^<>]*?\bhref\s*=\s*["']([^"'#]+)/g;
/** Rules often keep the argument of `document()` in a variable, so any string that names an XML file counts. */
const READ = /(?:['"]|&apos;|&quot;)([^'"<>&\n]{1,500}\.xml)(?=['"&])/gi;
const RULES_NAME = /\.(?:sch|xslt?|inc)$/i;
const SCHEMATRON_NAMESPACE = 'http://purl.oclc.org/dsdl/schematron';

const isFile = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isFile() === true;
const isWithin = (file: string, folder: string): boolean => path.resolve(file).startsWith(path.join(folder, path.sep));

export function textOf(content: Buffer): string {
  const encoding = content[0] === 0xff ? 'utf-16le' : content[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(content);
}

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
  const named = (file: string, text: string, pattern: RegExp): string[] =>
    Array.from(text.matchAll(pattern), ([, reference]) =>
      path.resolve(path.dirname(file), unescaped(reference.trim())),
    );
  const isNear = (file: string): boolean =>
    [commonFolder([...texts.keys()]), process.cwd()].some((folder) => isWithin(file, folder));
  // The loop also visits the files that it adds.
  for (const [file, text] of texts)
    for (const other of named(file, text, INCLUDED))
      if (!texts.has(other) && (RULES_NAME.test(other) || isNear(other)) && isFile(other))
        texts.set(other, textOf(readFileSync(other)));
  const read = [...texts].flatMap(([file, text]) => [...named(file, text, READ), ...named(main, text, READ)]);
  const [, ...others] = new Set([...texts.keys(), ...read.filter((file) => isNear(file) && isFile(file))]);
  return [main, ...others.map((file) => (path.isAbsolute(main) ? file : path.relative('.', file)))];
}
