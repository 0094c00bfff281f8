// The parameters in the URI of a UCA collation: https://www.w3.org/TR/xpath-functions-31/#uca-collations

import { fail } from '../../../errors.ts';

export const Strength = { primary: 1, secondary: 2, tertiary: 3, quaternary: 4, identical: 5 } as const;

export interface UcaParameters {
  language: string;
  strength: number;
  /** Matches the spaces, punctuation or symbols that are passed over at the first three strengths, if any are. */
  variable: RegExp | undefined;
  /** Those characters count at the fourth strength. */
  isShifted: boolean;
  /** Accents are compared from the end, as in Canadian French. */
  isBackwards: boolean;
  /** Case counts even at the first two strengths. */
  hasCaseLevel: boolean;
  caseFirst: 'upper' | 'lower' | undefined;
  /** A run of digits is compared as a number. */
  isNumeric: boolean;
}

/** English has no rules of its own, so it gives Unicode's default order whatever the machine's language. */
const DEFAULT_LANGUAGE = 'en';

const VARIABLE_CHARACTERS: Record<string, string> = {
  space: '\\p{White_Space}',
  punct: '\\p{White_Space}\\p{P}',
  symbol: '\\p{White_Space}\\p{P}\\p{Sm}\\p{Sk}\\p{So}',
  currency: '\\p{White_Space}\\p{P}\\p{S}',
};

const YES_OR_NO = ['yes', 'no'];
const CHOICES = new Map([
  ['fallback', YES_OR_NO],
  ['strength', [...Object.keys(Strength), '1', '2', '3', '4', '5']],
  ['maxVariable', Object.keys(VARIABLE_CHARACTERS)],
  ['alternate', ['non-ignorable', 'shifted', 'blanked']],
  ['backwards', YES_OR_NO],
  // Intl always normalises, and `no` only permits not to.
  ['normalization', YES_OR_NO],
  ['caseLevel', YES_OR_NO],
  ['caseFirst', ['upper', 'lower']],
  ['numeric', YES_OR_NO],
]);

function isSupported(keyword: string, value: string): boolean {
  if (keyword === 'version') return `${process.versions.unicode}.0.`.startsWith(`${value}.`);
  if (keyword !== 'lang') return CHOICES.get(keyword)?.includes(value) ?? false;
  try {
    return Intl.Collator.supportedLocalesOf(value).length > 0;
  } catch {
    // It is not a language tag.
    return false;
  }
}

/** `query` is what follows the question mark. What is not supported is ignored, unless it has `fallback=no`. */
export function readUcaParameters(query: string): UcaParameters {
  const given: Record<string, string | undefined> = {};
  let unsupported: string | undefined;
  for (const [parameter, keyword, value = ''] of query.matchAll(/([^;=]+)(?:=([^;]*))?/g)) {
    if (isSupported(keyword, value)) given[keyword] = value;
    else unsupported ??= parameter;
  }
  if (unsupported !== undefined && given.fallback === 'no')
    fail(
      'FOCH0002',
      `the collation's parameter '${unsupported.slice(0, 60)}' is not supported, and it has fallback=no`,
    );
  const { strength = 'tertiary', alternate = 'non-ignorable', maxVariable = 'punct' } = given;
  return {
    language: given.lang ?? DEFAULT_LANGUAGE,
    strength: Number(strength) || Strength[strength as keyof typeof Strength],
    variable: alternate === 'non-ignorable' ? undefined : new RegExp(`[${VARIABLE_CHARACTERS[maxVariable]}]+`, 'gu'),
    isShifted: alternate === 'shifted',
    isBackwards: given.backwards === 'yes',
    hasCaseLevel: given.caseLevel === 'yes',
    caseFirst: given.caseFirst as UcaParameters['caseFirst'],
    isNumeric: given.numeric === 'yes',
  };
}
