import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** The folder of public documents and W3C suites. Suites that need it are skipped without it. */
export const CORPUS = process.env.XYLEM_CORPUS;

export const readCorpus = (file) => readFileSync(path.join(CORPUS, file));

/** Paths relative to the corpus, sorted. */
export function corpusFiles(folder, pattern = /\.(?:xml|xsd|svg|kml|gpx)$/) {
  const files = readdirSync(path.join(CORPUS, folder), { recursive: true });
  return files
    .filter((file) => pattern.test(file))
    .map((file) => path.posix.join(folder, file))
    .sort();
}
