// What the formatting functions know of each language. Names in dates come from `Intl` for all but English.

import { LRUCache } from 'lru-cache';
import { spend } from '../../../budget/task-budget.ts';
import { MONTHS, ordinalSuffix, SHORT_WEEKDAYS, WEEKDAYS } from './english.ts';

export type NamedComponent = 'month' | 'weekday' | 'dayPeriod' | 'era';

export interface Language {
  /** Only English has numbers in words. */
  isEnglish: boolean;
  /** The forms of a name, from the longest. `index` counts from 0: January, Monday, the morning, and the years BC. */
  namesOf(component: NamedComponent, index: number): string[];
  /** What follows the digits of an ordinal number. */
  ordinalSuffix(value: bigint): string;
}

/** Making an `Intl` formatter takes as long as visiting some thousands of nodes. */
export const FORMATTER_COST = 4096;
const MAX_TAG_LENGTH = 100;

const ENGLISH_NAMES: Record<NamedComponent, string[][]> = {
  month: MONTHS.map((name) => [name]),
  weekday: WEEKDAYS.map((name, index) => [name, SHORT_WEEKDAYS[index]]),
  dayPeriod: [['am'], ['pm']],
  era: [['BC'], ['AD']],
};

export const ENGLISH: Language = {
  isEnglish: true,
  namesOf: (component, index) => ENGLISH_NAMES[component][index],
  ordinalSuffix,
};

/** A language that is not listed gets plain digits, which is the specification's fallback. */
function ordinalSuffixIn(language: string, value: bigint): string {
  if (language === 'fr') return value === 1n ? 'er' : 'e';
  if (language === 'nl') return 'e';
  if (/^(?:es|gl|it|pt)$/.test(language)) return 'º';
  return /^(?:cs|da|de|et|fi|hr|hu|is|lv|nb|nn|no|pl|sk|sl|sr|tr)$/.test(language) ? '.' : '';
}

/** A moment that has the name. 1 January 2001 was a Monday. */
const SAMPLE_TIMES: Record<NamedComponent, (index: number) => number> = {
  month: (index) => Date.UTC(2001, index, 1),
  weekday: (index) => Date.UTC(2001, 0, 1 + index),
  dayPeriod: (index) => Date.UTC(2001, 0, 1, 9 + index * 12),
  era: (index) => Date.UTC(index === 0 ? -2001 : 2001, 0, 1),
};

function intlName(locale: string, component: NamedComponent, index: number, width: 'long' | 'short'): string {
  spend(FORMATTER_COST);
  const wanted: Intl.DateTimeFormatOptions =
    component === 'dayPeriod'
      ? { hour: 'numeric', hour12: true }
      : { [component]: component === 'era' ? 'short' : width };
  const format = new Intl.DateTimeFormat(locale, { ...wanted, calendar: 'gregory', timeZone: 'UTC' });
  const time = SAMPLE_TIMES[component](index);
  // A month's name may have several parts, as in Japanese, where it is a number and a sign.
  if (component === 'month') return format.format(time);
  return format.formatToParts(time).find(({ type }) => type === component)?.value ?? ENGLISH_NAMES[component][index][0];
}

function intlLanguage(locale: string): Language {
  const known = new Map<string, string[]>();
  return {
    isEnglish: false,
    namesOf(component, index) {
      const names =
        known.get(component + index) ??
        (['long', 'short'] as const).map((width) => intlName(locale, component, index, width));
      known.set(component + index, names);
      return names;
    },
    ordinalSuffix: (value) => ordinalSuffixIn(locale.split('-')[0], value),
  };
}

function supportedLocale(tag: string): string | undefined {
  spend(FORMATTER_COST);
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(tag)[0];
  } catch {
    // It is not a language tag.
    return undefined;
  }
}

const languages = new LRUCache<string, Language | false>({ max: 64 });

/** Undefined for a language that is not known. No tag, or an empty one, means the default language. */
export function languageFor(tag: string | undefined): Language | undefined {
  if (!tag || /^en(?:-|$)/i.test(tag)) return ENGLISH;
  if (tag.length > MAX_TAG_LENGTH) return undefined;
  if (!languages.has(tag)) {
    const locale = supportedLocale(tag);
    languages.set(tag, locale !== undefined && intlLanguage(locale));
  }
  return languages.get(tag) || undefined;
}
