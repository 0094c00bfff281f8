import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { reportNote } from '../results.js';

/** Shakespeare's plays by file name, if XYLEM_CORPUS says where they are. */
export function readPlays() {
  if (!process.env.XYLEM_CORPUS) {
    reportNote('Skipped the plays: XYLEM_CORPUS is not set.');
    return undefined;
  }
  const folder = path.join(process.env.XYLEM_CORPUS, 'shakespeare');
  return readdirSync(folder)
    .filter((name) => name.endsWith('.xml'))
    .map((name) => [name, readFileSync(path.join(folder, name))]);
}
