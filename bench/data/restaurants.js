// The synthetic document of the level structural join paper (Lee, Choi, Kim and Kim), with its element counts.

import { seeded } from '../random.js';

export const COUNTS = {
  db: 1,
  restaurant: 9720,
  foods: 2164,
  food: 120_932,
  cook: 68_040,
  material: 90_888,
  name: 347_901,
};

export const RESTAURANT_QUERIES = [
  '//restaurant/material',
  '//restaurant//material',
  '//restaurant/food',
  '//restaurant//food',
  '//food/cook',
  '//food//cook',
  '//material/name',
  '//material//name',
  '//cook/name',
  '//cook//name',
  '//restaurant/food/material',
  '//restaurant//food/cook/name',
];

export const PLAY_QUERIES = [
  '//INDUCT/SPEECH',
  '//INDUCT//SPEECH',
  '//INDUCT/STAGEDIR',
  '//INDUCT//STAGEDIR',
  '//SCENE/TITLE',
  '//SCENE//TITLE',
  '//INDUCT/SPEECH/LINE',
  '//PROLOGUE//SPEECH/SPEAKER',
];

const SYLLABLES = 'ba ko mi su ra ne to li pa do che yun gar ris ton el an ju wo sin'.split(' ');

/** At scale 1 it has the paper's counts and about 19 MB. */
export function restaurantDocument(scale = 1) {
  const random = seeded(1);
  const words = Array.from({ length: 5000 }, () => random.times(2, 4, () => random.pick(SYLLABLES)).join(''));
  const left = Object.fromEntries(Object.entries(COUNTS).map(([name, count]) => [name, Math.ceil(count * scale)]));
  const add = (name, count, parents) =>
    Array.from({ length: count }, (_, index) => {
      const element = { name, children: [] };
      left[name]--;
      (typeof parents === 'function' ? parents(index) : random.pick(parents)).children.push(element);
      return element;
    });

  const db = { name: 'db', children: [] };
  const restaurants = add('restaurant', left.restaurant, [db]);
  const groups = add('foods', left.foods, restaurants);
  const grouped = add('food', left.food >> 1, groups);
  const foods = [...grouped, ...add('food', left.food, restaurants)];
  const cooks = [...add('cook', left.cook >> 1, grouped), ...add('cook', left.cook, restaurants)];
  const named = [db, ...restaurants, ...foods, ...cooks, ...add('material', left.material, grouped)];
  add('name', named.length, (index) => named[index]);
  add('name', left.name, named);

  const write = ({ name, children }) => {
    if (name === 'name') return `<name>${random.times(2, 5, () => random.pickSkewed(words)).join(' ')}</name>`;
    const ordered = children.toSorted((a, b) => Number(b.name === 'name') - Number(a.name === 'name'));
    return `<${name}>${ordered.map(write).join('')}</${name}>\n`;
  };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${write(db)}`;
}
