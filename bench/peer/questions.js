// What both databases are asked.

import { PLAY_QUERIES, RESTAURANT_QUERIES } from '../data/restaurants.js';

export const QUERIES = {
  restaurants: [
    ...RESTAURANT_QUERIES,
    '//food[cook]/name',
    '//restaurant[foods/food/material]/name',
    '//food[cook and material]',
    '//food[not(cook)]/name',
    '//restaurant/food[2]',
    '//food/material[last()]',
    '//cook/following-sibling::material',
    '//material/preceding-sibling::cook/name',
    '//material/ancestor::restaurant/name',
    '//cook/parent::food',
    '//food[count(material) > 3]',
    "//cook[name[starts-with(., 'ba')]]",
  ],
  plays: [
    ...PLAY_QUERIES,
    "//SPEECH[SPEAKER = 'HAMLET']/LINE",
    '//SPEECH[not(STAGEDIR)]/SPEAKER',
    '//SCENE/SPEECH[1]',
    '//SPEECH/LINE[last()]',
    '//STAGEDIR/following-sibling::SPEECH[1]',
    '//LINE/STAGEDIR/ancestor::SCENE/TITLE',
    "//LINE[contains(., 'dagger')]",
  ],
  invoices: [
    "//Invoice[ID = 'A-4242']",
    "//Supplier[@id = 'P-17']/Name",
    "//Invoice[Customer/City = 'Graz']/ID",
    '//Invoice/Line/Item',
    '//Invoice[not(Line[3])]/ID',
    '//Line[last()]/Price',
    '//Supplier/following-sibling::Line',
    '//Quantity/ancestor::Invoice/ID',
    '//Line[Price > 990]',
  ],
};

/** Collection, words, and the element to return. Several words are a phrase. */
export const SEARCHES = [
  ['plays', 'love', 'LINE'],
  ['plays', 'dagger', 'LINE'],
  ['plays', 'the', 'LINE'],
  ['plays', 'my lord', 'LINE'],
  ['plays', 'king', 'SPEECH'],
  ['invoices', 'oak', 'Item'],
  ['invoices', 'oak plank', 'Item'],
  ['invoices', 'graz', 'Invoice'],
];

export const RESTAURANT_DTD = `<!ELEMENT db (name+, restaurant*)>
<!ELEMENT restaurant (name+, (foods | food | cook)*)>
<!ELEMENT foods (food*)>
<!ELEMENT food (name+, (cook | material)*)>
<!ELEMENT cook (name+)>
<!ELEMENT material (name+)>
<!ELEMENT name (#PCDATA)>`;
