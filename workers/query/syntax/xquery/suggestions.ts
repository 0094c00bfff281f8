// The parts of messages that name what was written, and what may have been meant.

import { distance } from 'fastest-levenshtein';
import { shortened } from './tokens.ts';
import type { NameSyntax } from './type-tree.ts';

export const writtenName = ({ prefix, uri, localName }: NameSyntax): string =>
  shortened((uri === undefined ? prefix && `${prefix}:` : `Q{${uri}}`) + localName);

/**
 * '; did you mean …?', or nothing if no candidate is near. Each candidate is a spelling to compare with `written`, and
 * how to show it. Of those that are equally near, the first wins.
 */
export function suggestion(written: string, candidates: Iterable<readonly [spelling: string, shown: string]>): string {
  const wanted = written.toLowerCase();
  let best: string | undefined;
  let maxEdits = wanted.length > 200 ? 0 : Math.min(3, Math.ceil(wanted.length / 3));
  for (const [spelling, shown] of candidates) {
    if (Math.abs(spelling.length - wanted.length) > maxEdits) continue;
    const edits = maxEdits === 0 ? Number(spelling.toLowerCase() !== wanted) : distance(wanted, spelling.toLowerCase());
    if (edits > maxEdits || edits >= wanted.length) continue;
    best = shown;
    maxEdits = edits - 1;
  }
  return best === undefined ? '' : `; did you mean ${shortened(best)}?`;
}
