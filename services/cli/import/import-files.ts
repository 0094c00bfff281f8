// Runs an import and prints its report. Both `xylem import` and `xylem serve` use it.

import path from 'node:path';
import type { Client } from '../client/client.ts';
import type { Finder } from '../files/finder.ts';
import { passedOverNote } from '../files/found.ts';
import type { Input } from '../files/input.ts';
import { byFile, describe, type Problem } from '../files/problems.ts';
import { counted, figure, someOf, tell } from '../output.ts';
import { Importer, type ImportOptions } from './importer.ts';
import type { Warning } from './notices.ts';

/** There can be thousands of warnings: after a folder has moved, every changed file gets one. */
const MAX_WARNINGS_TOLD = 100;

export interface ImportReport {
  collection: string;
  createdCollection: boolean;
  added: number;
  /** The URIs of the documents that were there before. */
  replaced: string[];
  unchanged: number;
  failed: number;
  problems: Problem[];
  warnings: Warning[];
}

/** Prints the report on stderr, also if the import fails part of the way through. */
export async function importFiles(client: Client, found: Finder, options: ImportOptions): Promise<ImportReport> {
  const started = performance.now();
  const { inputs, clashes } = withDistinctUris(found.inputs, options.prefix ?? '');
  const importer = await Importer.open(client, options).catch((error) => {
    found.close();
    throw error;
  });
  const report = (): ImportReport => {
    const { added, unchanged, replaced } = importer;
    const problems = [...found.problems, ...clashes, ...importer.problems].sort(byFile);
    const failed = new Set(problems.map(({ file }) => file)).size;
    return {
      collection: options.collection,
      createdCollection: importer.hasCreatedCollection,
      added,
      replaced: replaced.toSorted(),
      unchanged,
      failed,
      problems,
      warnings: importer.warnings.toSorted(byFile),
    };
  };
  try {
    await importer.run(inputs);
  } catch (error) {
    if (importer.added + importer.replaced.length + importer.problems.length > 0) {
      tellReport(report(), found, started);
      tell('The import is not complete. Run it again to go on from here.');
    }
    throw error;
  } finally {
    found.close();
  }
  const whole = report();
  tellReport(whole, found, started);
  return whole;
}

/**
 * If two files have the same URI, the first is kept and the second is a problem. A file that is named twice is imported
 * once.
 */
function withDistinctUris(all: Input[], prefix: string): { inputs: Input[]; clashes: Problem[] } {
  const byUri = new Map<string, Input>();
  const clashes: Problem[] = [];
  for (const input of all) {
    const uri = prefix + input.uri;
    const first = byUri.get(uri);
    if (!first) byUri.set(uri, Object.assign(input, { uri }));
    else if (path.resolve(input.origin) !== path.resolve(first.origin)) {
      const message = `its URI, ${uri}, is taken by ${first.file}; import a folder that holds both, or one of them with --prefix`;
      clashes.push({ file: input.file, code: 'CONFLICT', message });
    }
  }
  return { inputs: [...byUri.values()], clashes };
}

function tellReport(report: ImportReport, found: Finder, started: number): void {
  const { collection, createdCollection, added, replaced, unchanged, failed, problems, warnings } = report;
  const note = passedOverNote(found);
  if (note) tell(note);
  if (replaced.length > 0) tell(`Replaced ${someOf(replaced)}.`);
  for (const { file, message } of warnings.slice(0, MAX_WARNINGS_TOLD)) tell(`${file}: warning: ${message}`);
  if (warnings.length > MAX_WARNINGS_TOLD) {
    const more = counted(warnings.length - MAX_WARNINGS_TOLD, 'more warning');
    tell(`${more} left out; \`xylem versions URI\` lists what a document had before.`);
  }
  for (const problem of problems) tell(describe(problem));
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const others = [unchanged > 0 && `; ${figure(unchanged)} unchanged`, failed > 0 && `; ${figure(failed)} failed`];
  const stored = counted(added + replaced.length, 'document');
  const created = createdCollection ? ` Created the collection ${collection}.` : '';
  tell(`Imported ${stored} into ${collection} in ${seconds} s${others.filter(Boolean).join('')}.${created}`);
}
