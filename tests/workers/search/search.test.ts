import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { parseSearchText } from '../../../workers/search/search-text.ts';
import { failureOf, segmentOf } from '../../support/in-memory.ts';
import { search } from './searching.ts';

const snippetOf = (content, text) =>
  search(segmentOf(`<p>${content}</p>`, { inlineElements: ['sub'] }), text)[0]?.snippet;

it.each([
  ['The Café.', 'CAFE', 'The [Café].'],
  ['cafe\u0301 noir', 'café', '[cafe\u0301] noir'],
  ['Straße, Øresund, ΟΔΟΣ', 'strasse oresund οδός', '[Straße], [Øresund], [ΟΔΟΣ]'],
  ['ｆｕｌｌ ﬁne Xylem™', 'full fine xylem', '[ｆｕｌｌ] [ﬁne] [Xylem]™'],
  ['hy\u00adphen', 'hyphen', '[hy\u00adphen]'],
  ['t<![CDATA[e]]>&#97; for two', 'tea', '[tea] for two'],
  ['the <i>quick</i> <b>brown</b> fox', '"quick brown"', 'the [quick brown] fox'],
  ['cells<xref>12</xref>', 'cells', '[cells]12'],
  ['H<sub>2</sub>O boils', 'h2o', '[H2O] boils'],
  ["o'er the e-mail", "o'er e-mail", "[o'er] the [e-mail]"],
  ['searching searches sea', 'search*', '[searching] [searches] sea'],
  ['quick brownish', '"quick brown*"', '[quick brownish]'],
  ['this or that', 'OR', 'this [or] that'],
  ['문서를 검색한다', '검색', '문서를 [검색]한다'],
  ['XML을 검색'.normalize('NFD'), 'xml 검색', '[XML]을 [검색]'.normalize('NFD')],
  ['東京都の美術館', '美術', '東京都の[美術]館'],
  ['東京都の美術館', '館 東', '[東]京都の美術[館]'],
  ['<place>東京都</place>の美術館', '都の美術', '東京[都の美術]館'],
  ['ﾃﾞｰﾀを読む', 'データ', '[ﾃﾞｰﾀ]を読む'],
])('in %s finds %s', (content, text, snippet) => {
  expect(snippetOf(content, text)).toBe(snippet);
});

it.each([
  ['cells<xref>12</xref>', 'cells12'],
  ['H<sub>2</sub>O', 'h'],
  ['brown quick', '"quick brown"'],
  ['<!--tea--><a b="tea"/>', 'tea'],
  ['美、術', '美術'],
  ['각', '가'],
  ['テータ', 'データ'],
])('in %s does not find %s', (content, text) => {
  expect(snippetOf(content, text)).toBeUndefined();
});

it('searches attributes and comments when they are the units', () => {
  const segment = segmentOf('<r a="green tea" b="coffee"><!--more tea-->tea</r>');
  expect(search(segment, 'tea', '//@* | //comment()').map((hit) => hit.snippet)).toEqual(['green [tea]', 'more [tea]']);
});

it('cuts the snippet around the place that has most of the words', () => {
  const filler = '<l>one two three four five</l>\n'.repeat(50);
  const snippet = snippetOf(`salt ${filler} salt and <b>pepper</b> ${filler} pepper`, 'pepper salt');
  expect(snippet).toMatch(/^three four five\none two three four five\n \[salt\] and \[pepper\] one two/);
  expect(snippet.length).toBeLessThan(250);
});

it('refuses a search with no word in it', () => {
  expect(failureOf(() => parseSearchText(' "" - * ')).code).toBe('BAD_USER_INPUT');
});

describe('on generated text', () => {
  const WORDS = ['oak', 'oaken', 'Oak', 'pine', 'pinè', 'ash', 'elm', 'yew', 'fir', 'birch'];
  const plain = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

  it.each([1, 2, 3, 4, 5])('equals a plain scan with BM25 and nearness, seed %i', (seed) => {
    const random = seeded(seed);
    const units = random.times(60, 60, () => random.times(0, 60, () => random.pickSkewed(WORDS)));
    const markup = (word) => random.pick([`${word} `, `${word}, `, `<i>${word}</i>`, `<![CDATA[${word}]]>\n`]);
    const segment = segmentOf(`<r>${units.map((words) => `<u>${words.map(markup).join('')}</u>`).join('')}</r>`);
    const averageLength = units.flat().length / units.length;
    const startsOf = (words, phrase) =>
      [...words.keys()].filter((at) =>
        phrase.every((term, offset) =>
          new RegExp(`^${plain(term).replace('*', '.*')}$`).test(plain(words[at + offset] ?? '')),
        ),
      );
    const frequency = (words, phrase) => startsOf(words, phrase).length;
    const closeness = (words, left, right) => {
      const others = startsOf(words, right);
      return startsOf(words, left)
        .flatMap((one) =>
          others.map((other) => (other > one ? other - one - left.length : one - other - right.length) + 1),
        )
        .reduce((sum, distance) => sum + (distance >= 1 && distance <= 5 ? 1 / distance ** 2 : 0), 0);
    };

    for (let count = 0; count < 30; count++) {
      const clause = () => ({
        phrase: random.times(1, 3, () => random.pick([...WORDS, 'oa*', 'f*'])),
        isExcluded: random.chance(0.2),
      });
      const groups = random.times(1, 3, () => random.times(1, 2, clause));
      const text = groups
        .map((group) =>
          group.map(({ phrase, isExcluded }) => `${isExcluded ? '-' : ''}"${phrase.join(' ')}"`).join(' OR '),
        )
        .join(' ');
      const wanted = [
        ...new Map(
          groups
            .flat()
            .filter((each) => !each.isExcluded)
            .map(({ phrase }) => [plain(phrase.join()), phrase]),
        ).values(),
      ];
      const holding = wanted.map((phrase) => units.filter((words) => frequency(words, phrase) > 0).length);
      const weights = holding.map((count) => Math.log(1 + (units.length - count + 0.5) / (count + 0.5)));
      const scoreOf = (words) => {
        const bm25 = (weight, times) =>
          (weight * times * 2.2) / (times + 1.2 * (0.25 + (0.75 * words.length) / averageLength));
        return wanted.reduce((sum, phrase, index) => {
          const own = bm25(weights[index], frequency(words, phrase));
          if (index === 0) return own;
          const pairWeight = Math.min(weights[index - 1], weights[index]) / 2;
          return sum + own + bm25(pairWeight, closeness(words, wanted[index - 1], phrase));
        }, 0);
      };
      const expected = units.flatMap((words, index) =>
        groups.every((group) => group.some(({ phrase, isExcluded }) => frequency(words, phrase) > 0 !== isExcluded))
          ? { place: index + 1, score: expect.closeTo(scoreOf(words), 9) }
          : [],
      );

      const hits = search(segment, text, '//u');
      expect(
        hits.toSorted((a, b) => a.place - b.place),
        text,
      ).toMatchObject(expected);
      expect(hits).toEqual(hits.toSorted((a, b) => b.score - a.score || a.place - b.place));
      for (const hit of hits) {
        expect(hit.text).toContain(hit.snippet.replace(/[[\]]/g, ''));
        expect(hit.snippet.includes('['), `${text} ${hit.snippet}`).toBe(hit.score > 0);
      }
    }
  });
});
