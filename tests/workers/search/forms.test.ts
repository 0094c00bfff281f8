// Stems, stop words and typos.

import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { LevenshteinAutomaton } from '../../../workers/search/typos.ts';
import { termOf } from '../../../workers/segment/text/tokens.ts';
import { segmentOf } from '../../support/in-memory.ts';
import { search } from './searching.ts';

const snippets = (texts, text, options) =>
  search(segmentOf(`<r>${texts.map((one) => `<p>${one}</p>`).join('')}</r>`), text, '//p', options).map(
    ({ snippet }) => snippet,
  );

it.each([
  ['en-GB', 'wing wings winged', 'window'],
  ['en', 'die dying dies', 'diet'],
  ['en', 'happy happiness', 'happen'],
  ['de', 'Haus Häuser Hauses', 'Haut'],
  ['fr', 'aimer aimée aimées aimèrent', 'aile'],
  ['fr', 'cheval chevaux', 'cheveux'],
  ['es', 'información informaciones', 'infortunio'],
  ['pt', 'informação informações', 'inferno'],
  ['it', 'parlare parlò parlerà', 'parola'],
  ['nl', 'maan manen', 'maand'],
  ['sv', 'flicka flickorna', 'flik'],
  ['fi', 'kylä kylässä', 'kylmä'],
  ['ru', 'красный красная красного', 'краска'],
  ['tr', 'kitap kitapları', 'kira'],
  ['ar', 'كتاب الكتاب', 'كلب'],
])('in %s, each of "%s" finds the others, after itself', (language, forms, other) => {
  const words = forms.split(' ');
  for (const word of words) {
    const found = snippets([other, ...words], word, { language });
    expect(found).toEqual([word, ...words.filter((one) => one !== word)].map((one) => `[${one}]`));
  }
});

it('loads every language, and stems nothing without one that it knows', () => {
  for (const language of 'ca cs da eu ga hu hy nb nn no ro sl ta'.split(' '))
    expect(snippets(['xylem'], 'xylem', { language })).toEqual(['[xylem]']);
  for (const language of [undefined, 'und', 'ja']) expect(snippets(['wing'], 'wings', { language })).toEqual([]);
});

it('drops stop words, except in phrases or if there is nothing else', () => {
  const texts = ['angle of attack', 'angles for attack', 'to be'];
  const english = (text) => snippets(texts, text, { language: 'en' });
  expect(english('the angle of attack')).toEqual(['[angle] of [attack]', '[angles] for [attack]']);
  expect(english('"angles of attack"')).toEqual(['[angle of attack]']);
  expect(english("attack's -of")).toEqual(['angles for [attack]']);
  expect(english('to be')).toEqual(['[to] [be]']);
});

it('allows typos by the length of the word, and ranks them last', () => {
  const texts = ['wang', 'wings', 'wing', 'wnig', 'ox', '1948', 'крыло'];
  expect(snippets(texts, 'wing', { typos: 1, language: 'en' })).toEqual(['[wing]', '[wings]', '[wang]', '[wnig]']);
  expect(snippets(texts, 'vinks', { typos: 1 })).toEqual([]);
  expect(snippets(texts, 'vinks', { typos: 2 })).toEqual(['[wings]']);
  expect(snippets(texts, 'крило', { typos: 1 })).toEqual(['[крыло]']);
  for (const text of ['ax', '1949', '"wong"']) expect(snippets(texts, text, { typos: 2 })).toEqual([]);
});

it('finds with the automaton the terms that a table of edit distances finds', () => {
  const distance = (a, b) => {
    const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
    for (let i = 1; i <= a.length; i++) {
      for (let j = 1; j <= b.length; j++) {
        const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] + 1 : 99;
        const changed = table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
        table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, changed, swapped);
      }
    }
    return table[a.length][b.length];
  };
  const random = seeded(1);
  const word = () => random.times(1, 7, () => random.pick([...'abcdzжб'])).join('');
  const words = [...new Set(random.times(9000, 9000, word))];
  const { terms } = segmentOf(`<p>${words.join(' ')}</p>`);
  for (let round = 0; round < 12; round++) {
    const [wanted, edits] = [word(), 1 + (round % 2)];
    expect(new LevenshteinAutomaton(termOf(wanted), edits).keysIn(terms), wanted).toEqual(
      words
        .filter((one) => distance(one, wanted) <= edits)
        .map(termOf)
        .sort(),
    );
  }
});
