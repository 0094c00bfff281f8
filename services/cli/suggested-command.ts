// Commands that a message suggests, written so that they can be pasted into a shell.

import path from 'node:path';
import { type LocationFlags, serverUrlFrom, settingsFrom } from './location.ts';

const HAS_PASSWORD = /\/\/[^/]*@|[?&][^=&]*(?:password|secret|token|authMechanismProperties)[^=&]*=/i;

/** `where` is from `locationArguments`. */
export function revertCommandLine(collection: string, uri: string, version: number, where: string[]): string {
  const options = ['--version', `${version}`, '--collection', quoted(collection), ...where];
  const words = uri.startsWith('-') ? [...options, '--', quoted(uri)] : [quoted(uri), ...options];
  return `xylem revert ${words.join(' ')}`;
}

/**
 * The flags that point another command at the same data. Messages end up in logs, so passwords and keys are left out.
 */
export function locationArguments(flags: LocationFlags): string[] {
  const url = serverUrlFrom(flags);
  if (url === undefined) return storeArguments(settingsFrom({ data: flags.data, mongodb: flags.mongodb }));
  return ['--url', quoted(url.replace(/^(\w+:\/\/)?[^/]*@/, '$1'))];
}

export function storeArguments({ data, mongodb }: { data: string; mongodb?: string }): string[] {
  if (!mongodb) return ['--data', quoted(path.resolve(data))];
  return ['--mongodb', HAS_PASSWORD.test(mongodb) ? '"$MONGODB_URI"' : quoted(mongodb)];
}

function quoted(word: string): string {
  if (process.platform === 'win32') return /^[\w./:\\-]+$/.test(word) ? word : `"${word}"`;
  return /^[\w./:@%+,-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
