// Folding: what each character counts as in the word index. This is part of the stored format, so a change needs a new
// `TOKENISER` version, and the earlier versions must go on folding as they did.

import { FIRST_TOKENISER } from '../format/word-rules.ts';

export const Role = {
  Separator: 0,
  Letter: 1,
  /** A character of a script that has no spaces between words, or that joins particles to them as Korean does. */
  Unspaced: 2,
  /** A combining mark, or a Hangul vowel or final consonant. It belongs to the character before it. */
  Extender: 3,
  /** A superscript or circled character. It may be a note mark, so a word is indexed both with it and without it. */
  Raised: 4,
} as const;
export type Role = (typeof Role)[keyof typeof Role];

/** The kinds of thing that can lie between two letters, as bits. Together they decide whether those are one word. */
export const Gap = {
  Space: 1,
  Tag: 2,
  Hyphen: 4,
  /** An apostrophe that is punctuation, as in "king's". */
  Apostrophe: 8,
  /** A sign that only occurs as a part of a word, such as the ʻokina or the ayin of transliterated Arabic. */
  Joiner: 16,
  SoftHyphen: 32,
  /** An element that says that the word goes on, as `<lb break="no"/>` does. */
  NoBreak: 64,
  /** Punctuation that a note mark may follow. */
  Closing: 128,
  Other: 256,
} as const;

export interface Folded {
  role: Role;
  /** The folded character, in UTF-8. */
  bytes: Buffer;
  /** For a separator, its `Gap` bit. */
  gap: number;
}

/** Accents, most Hebrew and Arabic vowel points, variation selectors, joiners and the soft hyphen. */
const FIRST_IGNORED =
  /[\u0300-\u036f]|[\u1ab0-\u1aff]|[\u1dc0-\u1dff]|[\u0591-\u05bd]|[\u05bf\u05c1\u05c2\u05c7]|[\u064b-\u065f]|\u0670|\u0640|\u00ad|\u200c|\u200d|\u2060|\p{Variation_Selector}/gu;
const IGNORED = new RegExp(
  [
    FIRST_IGNORED.source,
    // The scripts whose marks a writer may leave out. In Indic scripts, Thai or Thaana, a mark makes another word.
    /(?=\p{M})[\p{sc=Hebrew}\p{sc=Arabic}\p{sc=Syriac}\p{sc=Samaritan}\p{sc=Mandaic}\p{sc=Nko}\p{sc=Sogdian}\p{sc=Manichaean}\p{sc=Old_Uyghur}\p{sc=Cyrillic}\p{sc=Glagolitic}\p{sc=Coptic}\p{sc=Ethiopic}]/u
      .source,
    // Vowel signs that Unicode classes as letters, strokes that stretch a word, and the Syriac abbreviation mark.
    /[\u06e5\u06e6\u08c9\u081a\u0824\u0828\u07fa\u180a\u070f]/u.source,
    // Vedic accents, Slavonic breathings, and marks that span or enclose letters.
    /(?=\p{M})[\u1cd0-\u1cff]|[\u0951-\u0954]|[\ua8e0-\ua8f1]|[\u0485-\u0486]|[\u20d0-\u20f0]|[\ufe20-\ufe2f]/u.source,
    // Stress, length and tone in phonetic writing, and the Armenian marks that are written inside a word.
    /[\u02c6-\u02d1\u02ec\ua717-\ua71f\ua788\u055b\u055c\u055e]/u.source,
    // Invisible controls.
    /[\p{Bidi_Control}\u180e\ufeff]/u.source,
  ].join('|'),
  'gu',
);
const WORD_CHARACTER = /[\p{L}\p{N}\p{M}]/u;
const EXTENDER = /\p{M}|[\u1160-\u11ff]/u;
const UNSPACED =
  /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
const DIGIT = /\p{Nd}/u;
/** Superscript digits, brackets and letters, and numbers in circles or brackets. Subscripts are ordinary characters. */
const RAISED =
  /[ªº²³¹\u2070\u2071\u2074-\u2079\u207d-\u207f\u02b0-\u02b8\u02e0-\u02e3\u1d2c-\u1d61\u1d78\u1d9b-\u1dbf\u2c7d\ua770\u2460-\u249b\u24ea-\u24ff\u2776-\u2793\u3192-\u3195\u3251-\u325f\u32b1-\u32bf\u{10780}-\u{107ba}]/u;

const GAPS: [RegExp, number][] = [
  [/\s/u, Gap.Space],
  [/\u00ad/u, Gap.SoftHyphen],
  // With the signs that old printers used for a hyphen at the end of a line.
  [/[-=¬\u2010\u2011\u2e17\u2e40\u058a]/u, Gap.Hyphen],
  [/['’＇]/u, Gap.Apostrophe],
  [
    /[`´‘‛′·\u02b9-\u02c1\u02e4\u02ee\u0374\u0559\u055a\u05f3\u05f4\u07f4\u07f5\u1fbd\u1fbf\u1ffe\ua78b\ua78c]/u,
    Gap.Joiner,
  ],
  [/[.,;:!?)\]"”»،؛]/u, Gap.Closing],
];

/** Letters that people see as accented forms or ligatures, though Unicode does not decompose them. */
const FIRST_SPELLING: Record<string, string> = { ø: 'o', đ: 'd', ł: 'l', ħ: 'h', æ: 'ae', œ: 'oe', ς: 'σ', ß: 'ss' };
/** The forms on the left are read, and typed, as the letters on the right. */
const LETTER_FORMS: [forms: string, plain: string][] = [
  ['ŧ', 't'],
  ['ƀ', 'b'],
  ['ꝛ', 'r'],
  // Arabic, Persian and Urdu: kaf, yeh, heh and alef.
  ['\u06a9\u06aa', '\u0643'],
  ['\u06cc\u0649\u06d2', '\u064a'],
  ['\u0629\u06c1\u06c3\u06d5\u06be', '\u0647'],
  ['\u0671\u0672\u0673', '\u0627'],
  // The final letters of Hebrew and Syriac, and the ligatures of Yiddish.
  ['\u05da', '\u05db'],
  ['\u05dd', '\u05de'],
  ['\u05df', '\u05e0'],
  ['\u05e3', '\u05e4'],
  ['\u05e5', '\u05e6'],
  ['\u0724', '\u0723'],
  ['\u05f0', '\u05d5\u05d5'],
  ['\u05f1', '\u05d5\u05d9'],
  ['\u05f2', '\u05d9\u05d9'],
  // Bengali khanda ta and the Malayalam chillus, which are also encoded as a consonant, a virama and a joiner.
  ['\u09ce', '\u09a4\u09cd'],
  ['\u0d7a', '\u0d23\u0d4d'],
  ['\u0d7b', '\u0d28\u0d4d'],
  ['\u0d7c', '\u0d30\u0d4d'],
  ['\u0d7d', '\u0d32\u0d4d'],
  ['\u0d7e', '\u0d33\u0d4d'],
  ['\u0d7f', '\u0d15\u0d4d'],
];
const SPELLING: Record<string, string> = {
  ...FIRST_SPELLING,
  ...Object.fromEntries(LETTER_FORMS.flatMap(([forms, plain]) => [...forms].map((form) => [form, plain]))),
};

const separator = (gap: number): Folded => ({ role: Role.Separator, bytes: Buffer.alloc(0), gap });
const gapOf = (character: string): number | undefined => GAPS.find(([pattern]) => pattern.test(character))?.[1];

/** Gives a character in lower case, decomposed and without accents. So all Unicode normal forms of a text fold alike. */
export type Fold = (codePoint: number) => Folded[];

function remembering(foldCharacter: (character: string) => Folded[]): Fold {
  const known = new Map<number, Folded[]>();
  return (codePoint) => {
    let folded = known.get(codePoint);
    if (!folded) {
      folded = foldCharacter(String.fromCodePoint(codePoint));
      known.set(codePoint, folded);
    }
    return folded;
  };
}

const foldAsFirst = remembering((character) => {
  if (character.replace(FIRST_IGNORED, '') === '') return [];
  if (!WORD_CHARACTER.test(character)) return [separator(Gap.Other)];
  return plainPieces(character, FIRST_IGNORED, FIRST_SPELLING).map(withRole);
});

const foldAsCurrent = remembering((character) => {
  if (character !== '\u00ad' && character.replace(IGNORED, '') === '') return [];
  const gap = gapOf(character);
  if (gap) return [separator(gap)];
  const pieces = plainPieces(character, IGNORED, SPELLING);
  if (RAISED.test(character)) {
    const bytes = Buffer.from(pieces.filter((piece) => WORD_CHARACTER.test(piece)).join(''));
    return [{ role: Role.Raised, bytes, gap: 0 }];
  }
  // Tested on the character as it is written, or ™ would turn into the letters TM and join the word before it.
  if (!WORD_CHARACTER.test(character)) return [separator(Gap.Other)];
  return pieces.map((piece) => {
    const inner = gapOf(piece);
    return inner ? separator(inner) : withRole(DIGIT.test(piece) ? asciiDigit(piece) : piece);
  });
});

export const foldingOf = (tokeniser: number): Fold => (tokeniser === FIRST_TOKENISER ? foldAsFirst : foldAsCurrent);

function plainPieces(character: string, ignored: RegExp, spelling: Record<string, string>): string[] {
  const strip = (text: string): string => text.normalize('NFKD').replace(ignored, '');
  const lower = strip(strip(character).toUpperCase().toLowerCase());
  return [...lower].flatMap((piece) => [...(spelling[piece] ?? piece)]);
}

/** Unicode encodes every script's digits in a row, from 0 to 9. */
function asciiDigit(digit: string): string {
  const codePoint = digit.codePointAt(0) as number;
  let zero = codePoint;
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
  return String((codePoint - zero) % 10);
}

function withRole(piece: string): Folded {
  if (!WORD_CHARACTER.test(piece)) return separator(Gap.Other);
  const role = EXTENDER.test(piece) ? Role.Extender : UNSPACED.test(piece) ? Role.Unspaced : Role.Letter;
  return { role, bytes: Buffer.from(piece), gap: 0 };
}
