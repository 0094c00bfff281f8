// What the commands that take paths share: finding their files, and reporting those that were skipped.

import { Option } from 'commander';
import { CommandError, usageError } from '../exit-codes.ts';
import { counted, someOf } from '../output.ts';
import { Finder, STANDARD_INPUT } from './finder.ts';

export const extensionsOption = (): Option =>
  new Option(
    '--extensions <list>',
    'the files to take from folders and archives, such as xml,config (default: xml, svg, rss and other well-known XML formats)',
  ).argParser((list) => list.split(',').map((extension) => extension.trim()));

/** The paths, or `-` for standard input if there are none. */
export function pathsOrInput(paths: string[]): string[] {
  if (paths.length === 0 && process.stdin.isTTY) throw usageError('name a file or a folder, or pipe a document in');
  if (paths.indexOf(STANDARD_INPUT) !== paths.lastIndexOf(STANDARD_INPUT))
    throw usageError('standard input can be read only once');
  return paths.length === 0 ? [STANDARD_INPUT] : paths;
}

/** Throws if it finds neither a document nor a problem to report. */
export async function findFiles(paths: string[], extensions?: string[]): Promise<Finder> {
  const found = new Finder(extensions);
  for (const given of paths) await found.add(given);
  if (found.inputs.length + found.problems.length > 0) return found;
  found.close();
  throw new CommandError(`there are no XML files in ${someOf(paths)}. ${passedOverNote(found) ?? ''}`.trimEnd());
}

export function passedOverNote({ passedOver }: Finder): string | undefined {
  if (passedOver.size === 0) return undefined;
  const kinds = [...passedOver].sort(([, a], [, b]) => b - a);
  const count = kinds.reduce((sum, [, files]) => sum + files, 0);
  const names = someOf(kinds.map(([extension]) => extension || 'no extension'));
  return `Passed over ${counted(count, 'other file')} (${names}); see --extensions.`;
}
