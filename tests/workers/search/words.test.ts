// The words of real editions: transliteration, letter forms, vowel points, note marks and broken words.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { segmentOf } from '../../support/in-memory.ts';
import { search } from './searching.ts';

const snippetOf = (content, text, rules = {}) => search(segmentOf(`<p>${content}</p>`, rules), text)[0]?.snippet;
const REPORTED = JSON.parse(readFileSync('tests/fixtures/failing-inputs.json', 'utf8')).filter(({ finds }) => finds);

it.each(REPORTED)('finds the reported words: $name', ({ xml, within, finds }) => {
  expect(finds.map((text) => search(segmentOf(xml), text, within).length)).toEqual(finds.map(() => 1));
});

it('finds a word by any of its spellings, with any apostrophe or none', () => {
  const spellings = [...'ʻʼʾʿʹˀˤꞌ‘’`´′', "'", ''].map((sign) => `Qur${sign}ān`);
  const segment = segmentOf(`<r>${spellings.map((word) => `<p n="the ${word}">the ${word} says</p>`).join('')}</r>`);
  for (const word of spellings) {
    expect(search(segment, `"the ${word} says"`, '//p').map(({ snippet }) => snippet)).toEqual(
      spellings.map((found) => `[the ${found} says]`).sort((a, b) => a.length - b.length),
    );
    expect(search(segment, word, '//@n')).toHaveLength(spellings.length);
  }
});

it.each([
  ['Ibn ʿArabī', "'arabi", 'Ibn ʿ[Arabī]'],
  ['Hawaiʻi’s shore', 'hawaii', '[Hawaiʻi]’s shore'],
  ['Hawaiʻian', 'hawaii*', '[Hawaiʻian]'],
  ['the kingʼs men', 'king', 'the [king]ʼs men'],
  ['l’homme', 'homme', 'l’[homme]'],
  ['Gorʹkiĭ i T︠S︡vetaeva', 'gorkii tsvetaeva', '[Gorʹkiĭ] i [T︠S︡vetaeva]'],
  ['ˈfoːnetik', 'fonetik', 'ˈ[foːnetik]'],
  ['col·lecció', 'colleccio', '[col·lecció]'],
  ['צה״ל', 'צהל', '[צה״ל]'],
  ['مدرسة على ۱۹۴۸', 'مدرسه علی 1948', '[مدرسة] [على] [۱۹۴۸]'],
  ['ٱلرَّحْمَٰنِ لَهُۥ رَيْبَۛ', 'الرحمن له ريب', '[ٱلرَّحْمَٰنِ] [لَهُۥ] [رَيْبَۛ]'],
  ['מְלָכִים', 'מלך*', '[מְלָכִים]'],
  ['\u0800\u0823\u0801 \u0840\u0859\u0841', '\u0800\u0801 \u0840\u0841', '[\u0800\u0823\u0801] [\u0840\u0859\u0841]'],
  ['अ॒ग्निमी॑ळे', 'अग्निमीळे', '[अ॒ग्निमी॑ळे]'],
  ['бг҃ъ', 'бгъ', '[бг҃ъ]'],
  ['അവന്‍', 'അവൻ', '[അവന്‍]'],
  ['the treaty²³ was', '"treaty was"', 'the [treaty²³ was]'],
  ['the treaty,¹ which', '"treaty which"', 'the [treaty,¹ which]'],
  ['treatyᵃ pact① deal⁽⁴⁾ bond²and', 'treaty pact deal bond', '[treaty]ᵃ [pact]① [deal]⁽⁴⁾ [bond]²and'],
  ['¹In 1648² it', 'in 1648', '¹[In] [1648]² it'],
  ['条约²签署', '条约签署', '[条约²签署]'],
  ['9 m² of H₂O, Mᵐᵉ ¹⁴C', 'm2 h2o mme 14c', '9 [m²] of [H₂O], [Mᵐᵉ] [¹⁴C]'],
  ['x and x²', 'x²', 'x and [x²]'],
  ['a foun\n <pb break="no"/>\n <lb break="no"/> dation stone', '"a foundation stone"', '[a foun\n \n  dation stone]'],
  ['foun-\n<lb break="no"/>dation', 'foundation', '[foun-\ndation]'],
  ['well-<lb break="no"/>known', 'well-known', '[well-known]'],
  ['<hi>foun</hi><pc>¬</pc><lb break="no"/>dation', 'foundation', '[foun¬dation]'],
  ['foun\u00ad\n<lb/>dation', 'foundation', '[foun\u00ad\ndation]'],
  ['<l>foun\u00ad</l> <l>dation</l>', 'foundation', '[foun\u00ad dation]'],
  ['λό <lb break="no"/> γος', 'λογος', '[λό  γος]'],
  ['美\n<lb break="no"/>術', '美術', '[美\n術]'],
])('in %s finds %s', (content, text, snippet) => {
  expect(snippetOf(content, text)).toBe(snippet);
});

it.each([
  ['काम', 'कम'],
  ['ไม้', 'ไม'],
  ['we’ll', 'well'],
  ["l'an", 'lan'],
  ['Hawai i', 'hawaii'],
  ['old<lb/>house', 'oldhouse'],
  ['old<lb break="yes"/>house', 'oldhouse'],
  ['foun <lb break="no"/> dation', 'dation'],
  ['end.<lb break="no"/>next', 'endnext'],
  ['old \u00adhouse', 'oldhouse'],
])('in %s does not find %s', (content, text) => {
  expect(snippetOf(content, text)).toBeUndefined();
});

it('leaves the ignored elements out, unless they are the units', () => {
  const segment = segmentOf('<p>the treaty<note>of <i>Paris</i></note> was si<fw>12</fw><lb break="no"/>gned</p>', {
    ignoredElements: ['note', 'fw'],
  });
  expect(search(segment, '"treaty was signed"')[0].snippet).toBe('the [treaty was signed]');
  expect(search(segment, 'paris')).toEqual([]);
  expect(search(segment, 'paris', '//note')[0].snippet).toBe('of [Paris]');
});

it('reads a search as the first tokeniser did, on a segment that it indexed', () => {
  const rules = { tokeniser: 1 };
  expect(snippetOf('کتاب Hawaiʻi treaty²', 'کتاب Hawaiʻi treaty2', rules)).toBe('[کتاب] [Hawaiʻi] [treaty²]');
  expect(snippetOf('foun<lb break="no"/>dation', '"foun dation"', rules)).toBe('[foundation]');
});
