import { expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { normalizeUnicode } from '../../../../workers/query/items/collations/normalization.ts';
import { xqueryError } from '../../../support/xquery.ts';

const CHARACTERS = [...'eé\u0301\u0316\u0323\u1100\u1161\u11a8가\u3131\u314f\u3133ｶﾞ\u0b47\u0b3e\ufdfa𠮷\u{1d165}'];

it.each(['NFC', 'NFD', 'NFKC', 'NFKD'])('normalizes to %s in steps as it would in one', (form) => {
  const random = seeded(1);
  const text = random.times(200_000, 200_000, () => random.pick(CHARACTERS)).join('');
  expect(normalizeUnicode(text, form) === text.normalize(form)).toBe(true);
});

it.each([
  'normalize-unicode($text)',
  'serialize($text, map {"normalization-form": "NFC"})',
  'serialize(<a href="{$text}"/>, map {"method": "html"})',
])('refuses an endless run of combining marks in %s', (query) => {
  expect(xqueryError(query, { variables: { text: '\u0301\u0316'.repeat(100_000) } })).toBe('LIMIT_EXCEEDED');
});
