// Stems and stop words. The word index holds whole words, so a search finds a stem's words among the index's terms.
// That is why a collection's language can change, or a request can name another, without indexing anything again.

import { createRequire } from 'node:module';
import { LRUCache } from 'lru-cache';
import { spend } from '../budget/task-budget.ts';
import { canonicalLanguage } from '../protocol/search-options.ts';
import { termOf, textOf, tokensOf } from '../segment/text/tokens.ts';

interface Definition {
  /** The name of its Snowball stemmer, and of its list of stop words. */
  name: string;
  /** Whether to take the list in @orama/stopwords. Some of those hold nouns or numbers, which a search must not drop. */
  hasStopWords: boolean;
  /** Further stop words, with spaces between them. */
  stopWords?: string;
  /** The accented letters in the endings that its stemmer removes. */
  accented?: string;
  /** Its stemmer also changes the start of a word. */
  hasPrefixes?: boolean;
}

const NORWEGIAN = { name: 'norwegian', hasStopWords: true };
const SPANISH_STOP_WORDS =
  'el la lo los las un una unos unas al del a ante con de desde en entre hacia hasta para por sin sobre y e ni o u pero ' +
  'que si como cuando donde quien cual yo tú él ella nosotros vosotros ellos ellas me te se nos os le les mi mis tus su ' +
  'sus este esta esto estos estas ese esa eso esos esas es son fue ha han hay no ya más muy';
const DEFINITIONS: Record<string, Definition> = {
  ar: { name: 'arabic', hasStopWords: false, hasPrefixes: true },
  ca: { name: 'catalan', hasStopWords: false, accented: 'àèéíïòóú' },
  cs: { name: 'czech', hasStopWords: false, accented: 'áéěíůýčš' },
  da: { name: 'danish', hasStopWords: true },
  de: { name: 'german', hasStopWords: true },
  en: { name: 'english', hasStopWords: true, stopWords: 'a' },
  es: { name: 'spanish', hasStopWords: false, stopWords: SPANISH_STOP_WORDS, accented: 'áéíó' },
  eu: { name: 'basque', hasStopWords: false },
  fi: { name: 'finnish', hasStopWords: true },
  fr: { name: 'french', hasStopWords: true, accented: 'âèéî' },
  ga: { name: 'irish', hasStopWords: false, accented: 'áéíóú', hasPrefixes: true },
  hu: { name: 'hungarian', hasStopWords: false, accented: 'áéóöőúüű' },
  hy: { name: 'armenian', hasStopWords: true },
  it: { name: 'italian', hasStopWords: true, accented: 'àèìò' },
  nb: NORWEGIAN,
  nl: { name: 'dutch', hasStopWords: true },
  nn: NORWEGIAN,
  no: NORWEGIAN,
  pt: { name: 'portuguese', hasStopWords: true, accented: 'áâãçéêíõ' },
  ro: { name: 'romanian', hasStopWords: false, accented: 'ăâşţ' },
  ru: { name: 'russian', hasStopWords: true, accented: 'й' },
  sl: { name: 'slovene', hasStopWords: false },
  sv: { name: 'swedish', hasStopWords: true },
  ta: { name: 'tamil', hasStopWords: true, hasPrefixes: true },
  tr: { name: 'turkish', hasStopWords: false, accented: 'çğıöşü' },
};

/** Terms have no accents, but stemmers need them. So up to two are tried among a word's last few letters. */
const ACCENTED_ENDING = 6;
const MAX_ACCENTS = 2;
/** A stemmer may change this many letters at the end of what it keeps, as from "dying" to "die". */
const CHANGED_LETTERS = 2;
const MAX_WORDS_KEPT = 50_000;
/** In units of the task's budget. */
const WORK_PER_STEM = 50;

/** The stemmers take about 100 ms to load, so a worker loads them when a search first has a language. */
const load = createRequire(import.meta.url);
type Stemmer = { stem(word: string): string };

export class Language {
  readonly name: string;
  private readonly hasPrefixes: boolean;
  private readonly stemmer: Stemmer;
  private readonly stopWords: Set<string>;
  /** By plain letter. */
  private readonly accented = new Map<string, string[]>();
  private readonly stems = new LRUCache<string, string[]>({ maxSize: MAX_WORDS_KEPT, sizeCalculation: () => 1 });

  constructor({ name, hasStopWords, stopWords = '', accented = '', hasPrefixes = false }: Definition) {
    this.name = name;
    this.hasPrefixes = hasPrefixes;
    this.stemmer = load('snowball-stemmers').newStemmer(name);
    const listed: string[] = hasStopWords ? load(`@orama/stopwords/${name}`).stopwords : [];
    const tokenised = [...listed, ...stopWords.split(' ')].map((word) => tokensOf(Buffer.from(word)));
    this.stopWords = new Set(tokenised.flatMap((tokens) => (tokens.length === 1 ? tokens[0].term : [])));
    for (const letter of accented) {
      const plain = folded(letter);
      this.accented.set(plain, [...(this.accented.get(plain) ?? []), letter]);
    }
  }

  isStopWord(term: string): boolean {
    return this.stopWords.has(term);
  }

  /** Whether two terms are forms of one word. */
  shareStem(left: string, right: string): boolean {
    const stems = this.stemsOf(left);
    return this.stemsOf(right).some((stem) => stems.includes(stem));
  }

  /** What every form of the word starts with, as a term. */
  commonStart(term: string): string {
    if (this.hasPrefixes) return '';
    const stem = [...this.stemsOf(term).reduce((a, b) => (b.length < a.length ? b : a))];
    const fewest = this.accented.size > 0 ? 2 : 1;
    const start = termOf(stem.slice(0, Math.max(fewest, stem.length - CHANGED_LETTERS)).join(''));
    return term.startsWith(start) ? start : termOf([...textOf(term)][0]);
  }

  private stemsOf(term: string): string[] {
    let stems = this.stems.get(term);
    if (!stems) {
      const letters = [...textOf(term).normalize('NFC')];
      const spellings = this.spellingsOf(letters, Math.max(0, letters.length - ACCENTED_ENDING), MAX_ACCENTS);
      spend(spellings.length * WORK_PER_STEM);
      stems = [...new Set(spellings.map((spelling) => folded(this.stemmer.stem(spelling)) || spelling))];
      this.stems.set(term, stems);
    }
    return stems;
  }

  private spellingsOf(letters: string[], from: number, accents: number): string[] {
    const spellings = [letters.join('')];
    for (let at = from; accents > 0 && at < letters.length; at++) {
      for (const letter of this.accented.get(letters[at]) ?? [])
        spellings.push(...this.spellingsOf(letters.with(at, letter), at + 1, accents - 1));
    }
    return spellings;
  }
}

const folded = (word: string): string =>
  /^[a-z]*$/.test(word) ? word : textOf(tokensOf(Buffer.from(word))[0]?.term ?? '');

const loaded = new Map<Definition, Language>();

/** Undefined if there is no tag, or no stemmer for its language. */
export function languageFor(tag: string | undefined): Language | undefined {
  const definition = tag === undefined ? undefined : DEFINITIONS[canonicalLanguage(tag).split('-')[0]];
  if (definition && !loaded.has(definition)) loaded.set(definition, new Language(definition));
  return definition && loaded.get(definition);
}
