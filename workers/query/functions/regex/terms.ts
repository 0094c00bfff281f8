// A parsed regular expression. Its flags have been applied, so the engines need none.

import { type CharacterSet, spellSet } from './character-sets.ts';

export type Anchor = 'textStart' | 'textEnd' | 'lineStart' | 'lineEnd';

export interface Repeat {
  kind: 'repeat';
  body: Term;
  min: number;
  max: number;
  isGreedy: boolean;
}

export type Term =
  | { kind: 'set'; set: CharacterSet }
  | { kind: 'anchor'; anchor: Anchor }
  | { kind: 'sequence' | 'choice'; terms: Term[] }
  | { kind: 'group'; number: number; body: Term }
  | { kind: 'backReference'; number: number; ignoresCase: boolean }
  | Repeat;

export function partsOf(term: Term): Term[] {
  return 'terms' in term ? term.terms : 'body' in term ? [term.body] : [];
}

/** Whether the term or any part of it passes the test. */
export const someTerm = (term: Term, test: (term: Term) => boolean): boolean =>
  test(term) || partsOf(term).some((part) => someTerm(part, test));

/** About how many ranges and instructions an engine makes of it, if it writes out what is counted. */
export function sizeOf(term: Term): number {
  if (term.kind === 'set') return 1 + term.set.length / 32;
  const size = partsOf(term).reduce((total, part) => total + sizeOf(part), 1);
  return term.kind === 'repeat' ? size * Math.max(1, Number.isFinite(term.max) ? term.max : term.min) : size;
}

export interface Dialect {
  escapeLetter: 'u' | 'x';
  anchors: Record<Anchor, string>;
}

export function spell(term: Term, dialect: Dialect): string {
  const parts = partsOf(term).map((part) => spell(part, dialect));
  switch (term.kind) {
    case 'set':
      return spellSet(term.set, dialect.escapeLetter);
    case 'anchor':
      return dialect.anchors[term.anchor];
    case 'sequence':
      return parts.join('');
    case 'choice':
      return `(?:${parts.join('|')})`;
    case 'group':
      return `(${parts[0]})`;
    case 'backReference':
      return `(?:\\${term.number})`;
    case 'repeat':
      return `(?:${parts[0]}){${term.min},${Number.isFinite(term.max) ? term.max : ''}}${term.isGreedy ? '' : '?'}`;
  }
}
