// Short papers in a made-up language with English endings, whose words' frequencies follow Zipf's law.

import { seeded } from '../random.js';

const STEMS = 20_000;
const ENDINGS = ['', '', '', '', 's', 's', 'ed', 'ing'];
const SEARCHES_OF_A_KIND = 20;

export function generatePapers(count) {
  const random = seeded(19);
  const syllable = () => random.pick([...'bcdfghklmnprstvw']) + random.pick([...'aeiou']);
  const distinct = new Set();
  while (distinct.size < STEMS) distinct.add(random.times(2, 4, syllable).join('') + random.pick([...'dkmnpt']));
  const stems = [...distinct];
  const word = () => stems[Math.floor(STEMS ** (random.below(2 ** 30) / 2 ** 30)) - 1] + random.pick(ENDINGS);
  const papers = Array.from({ length: count }, (_, index) => ({
    id: `${index}`.padStart(6, '0'),
    year: `${1950 + random.below(70)}`,
    topic: random.pickSkewed(stems.slice(0, 200)),
    title: random.times(4, 10, word).join(' '),
    body: random.times(40, 120, word).join(' '),
  }));
  /** Each search has one word from each of these ranks in frequency on. */
  const from = (...ranks) =>
    Array.from({ length: SEARCHES_OF_A_KIND }, (_, index) => ranks.map((rank) => stems[rank + index]).join(' '));
  const searches = [
    { label: 'A rare word', texts: from(2000) },
    { label: 'Two words', texts: from(100, 200) },
    { label: 'A common word', texts: from(20) },
  ];
  return { papers, searches };
}
