// Case and accent folding: what each character counts as in the word index. Changing this changes the stored format.

export const Role = {
  Separator: 0,
  Letter: 1,
  /** A character of a script that has no spaces between words, or that joins particles to them as Korean does. */
  Unspaced: 2,
  /** A combining mark, or a Hangul vowel or final consonant. It belongs to the character before it. */
  Extender: 3,
} as const;
export type Role = (typeof Role)[keyof typeof Role];

export interface Folded {
  role: Role;
  /** The folded character, in UTF-8. */
  bytes: Buffer;
}

/** Accents, Hebrew and Arabic vowel points, variation selectors, joiners and the soft hyphen. */
const IGNORED =
  /[\u0300-\u036f]|[\u1ab0-\u1aff]|[\u1dc0-\u1dff]|[\u0591-\u05bd]|[\u05bf\u05c1\u05c2\u05c7]|[\u064b-\u065f]|\u0670|\u0640|\u00ad|\u200c|\u200d|\u2060|\p{Variation_Selector}/gu;
const WORD_CHARACTER = /[\p{L}\p{N}\p{M}]/u;
const EXTENDER = /\p{M}|[\u1160-\u11ff]/u;
const UNSPACED =
  /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
/** Letters that people see as accented forms or ligatures, though Unicode does not decompose them. */
const PLAIN_SPELLING: Record<string, string> = { ø: 'o', đ: 'd', ł: 'l', ħ: 'h', æ: 'ae', œ: 'oe', ς: 'σ', ß: 'ss' };

const SEPARATOR: Folded[] = [{ role: Role.Separator, bytes: Buffer.alloc(0) }];
const known = new Map<number, Folded[]>();

/** The character in lower case, decomposed and without accents. So all Unicode normal forms of a text fold alike. */
export function fold(codePoint: number): Folded[] {
  let folded = known.get(codePoint);
  if (!folded) {
    folded = foldCharacter(String.fromCodePoint(codePoint));
    known.set(codePoint, folded);
  }
  return folded;
}

function foldCharacter(character: string): Folded[] {
  const strip = (text: string): string => text.normalize('NFKD').replace(IGNORED, '');
  if (character.replace(IGNORED, '') === '') return [];
  // Tested before decomposing, or ™ would turn into the letters TM and join the word before it.
  if (!WORD_CHARACTER.test(character)) return SEPARATOR;
  const lower = strip(strip(character).toUpperCase().toLowerCase());
  const plain = [...lower].flatMap((piece) => [...(PLAIN_SPELLING[piece] ?? piece)]);
  return plain.map((piece) => ({ role: roleOf(piece), bytes: Buffer.from(piece) }));
}

function roleOf(character: string): Role {
  if (!WORD_CHARACTER.test(character)) return Role.Separator;
  if (EXTENDER.test(character)) return Role.Extender;
  return UNSPACED.test(character) ? Role.Unspaced : Role.Letter;
}
