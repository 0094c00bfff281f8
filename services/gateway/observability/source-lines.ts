// Makes a stack trace name the lines of the TypeScript sources, in place of those of the compiled files.
//
// Node's `--enable-source-maps` would read every source map as each thread starts, and translate the stack of every
// refused request. Here a map is read only when a stack that needs it is about to be shown. A worker's error brings its
// stack to the main thread as text, so the same function serves both.

import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';

/** The folder `dist`. Only maps inside it are read, since an error's message may quote a client's text. */
const COMPILED = new URL('../../../', import.meta.url).href;
/** The file, line and column that end a line of a stack trace. */
const LOCATION = /(file:\/\/\/(?:[A-Za-z]:)?[^\s:]+\.js):(\d+):(\d+)(?=\)?$)/gm;

const mapsByFile = new Map<string, SourceMap>();

function sourceMapOf(file: string): SourceMap | undefined {
  if (!file.startsWith(COMPILED)) return undefined;
  const map = mapsByFile.get(file) ?? new SourceMap(JSON.parse(readFileSync(new URL(`${file}.map`), 'utf8')));
  mapsByFile.set(file, map);
  return map;
}

export function withSourceLines(stack: string | undefined): string | undefined {
  return stack?.replace(LOCATION, (location: string, file: string, line: string, column: string) => {
    try {
      // A stack counts lines and columns from 1, and a source map from 0.
      const entry = sourceMapOf(new URL(file).href)?.findEntry(Number(line) - 1, Number(column) - 1);
      if (!entry || !('originalSource' in entry)) return location;
      const source = fileURLToPath(new URL(entry.originalSource, file));
      return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    } catch {
      // The map is missing or damaged. That must not hide the error that is being reported.
      return location;
    }
  });
}

/** Does the same for the error that Node prints when the process crashes. */
export function showSourceLinesOnCrash(): void {
  process.on('uncaughtExceptionMonitor', (error: unknown) => {
    if (error instanceof Error) error.stack = withSourceLines(error.stack);
  });
}
