// The parts of messages that name what was written, and what may have been meant.

import { distance } from 'fastest-levenshtein';
import { shortened } from './tokens.ts';
import type { NameSyntax } from './type-tree.ts';

/** Comparing takes time by the product of the lengths. */
const LONGEST_MISSPELLING = 200;

export const writtenName = ({ prefix, uri, localName }: NameSyntax): string =>
  shortened((uri === undefined ? prefix && `${prefix}:` : `Q{${uri}}`) + localName);

/**
 * '; did you mean …?', or nothing if no candidate is near. `spell` gives what is compared with `written`, and `show`
 * what the message says. Of those that are equally near, the first wins.
 */
export function suggestion<Candidate>(
  written: string,
  candidates: Iterable<Candidate>,
  spell: (candidate: Candidate) => string = String,
  show = spell,
): string {
  if (written.length > LONGEST_MISSPELLING) return '';
  const wanted = written.toLowerCase();
  let best: Candidate | undefined;
  let maxEdits = Math.min(wanted.length - 1, wanted.length < 4 ? 1 : wanted.length < 10 ? 2 : 3);
  for (const candidate of candidates) {
    const spelling = spell(candidate);
    if (Math.abs(spelling.length - wanted.length) > maxEdits) continue;
    const edits = distance(wanted, spelling.toLowerCase());
    if (edits > maxEdits) continue;
    best = candidate;
    maxEdits = edits - 1;
  }
  return best === undefined ? '' : `; did you mean ${shortened(show(best))}?`;
}
