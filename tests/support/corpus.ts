import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** The folder of public documents and W3C suites. Suites that need it are skipped without it. */
export const CORPUS = process.env.XYLEM_CORPUS;

export const readCorpus = (file) => readFileSync(path.join(CORPUS, file));

/** The matching files at any depth in a folder of the corpus, as sorted paths relative to the corpus. */
export function corpusFiles(folder, pattern = /\.(?:xml|xsd|svg|kml|gpx)$/) {
  const files = readdirSync(path.join(CORPUS, folder), { recursive: true });
  return files
    .filter((file) => pattern.test(file))
    .map((file) => path.posix.join(folder, file))
    .sort();
}
