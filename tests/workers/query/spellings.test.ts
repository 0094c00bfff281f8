// However an expression is spelled, it means the same. An analysis that goes by the spelling would fail here.

import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Query } from '../../../workers/query/query.ts';
import { NodeSet } from '../../../workers/query/trees/node-set.ts';
import { inResultOrder } from '../../../workers/query/trees/order.ts';
import {
  isTooSlowForLibxml2,
  NAMESPACES,
  RandomXPath,
  randomDocument,
} from '../../support/generators/generated-xml.ts';
import { documentsOf, segmentOf, stringOf } from '../../support/in-memory.ts';

const CALL = /(?<![\w:-])(?!(?:node|text|comment|processing-instruction)\()[a-z][a-z-]*\(/g;
const WHOLE_NUMBER = /(?<![\w.'])\d(?![\w.'])/g;

/** Each leaves string literals alone, as the generator's hold no brackets, `@` or `//`. */
const SPELLINGS = {
  'with fn:': (xpath) => xpath.replace(CALL, 'fn:$&'),
  "with the functions' namespace": (xpath) => xpath.replace(CALL, 'Q{http://www.w3.org/2005/xpath-functions}$&'),
  'with space before a bracket': (xpath) => xpath.replace(CALL, (call) => `${call.slice(0, -1)}\n(`),
  'without abbreviations': (xpath) =>
    xpath
      .replaceAll('//', '/descendant-or-self::node()/')
      .replaceAll('..', 'parent::node()')
      .replaceAll('@', 'attribute::'),
  'with brackets inside predicates': (xpath) => xpath.replaceAll('[', '[((').replaceAll(']', '))]'),
  'with position() written out': (xpath) => xpath.replace(/\[(\d|last\(\))\]/g, '[fn:position() = $1]'),
  'with computed positions': (xpath) => xpath.replace(/(?:position|last)\(\)/g, '($& + 0)'),
  'with variables': (xpath) =>
    xpath.replace(/'[^']*'|[^']+/g, (part) => (part[0] === "'" ? part : part.replace(WHOLE_NUMBER, '$$n$&'))),
};
const variables = Array.from({ length: 10 }, (_, digit) => [`n${digit}`, digit]);
const bindings = { namespaces: Object.entries(NAMESPACES), variables };

it.each(Array.from({ length: 12 }, (_, seed) => seed))('gives one answer in every spelling, seed %i', (seed) => {
  const random = seeded(seed);
  const documents = documentsOf(segmentOf(randomDocument(random, 60)));
  const answerTo = (xpath) => {
    const value = new Query(xpath, bindings, documents).evaluate();
    return value instanceof NodeSet ? inResultOrder(value).map(({ node }) => node) : value;
  };
  const generator = new RandomXPath(random);
  for (let count = 0; count < 150; count++) {
    const xpath = count % 3 === 0 ? generator.any(2, true) : generator.nodes(2, true);
    if (isTooSlowForLibxml2(xpath, false)) continue;
    const expected = answerTo(xpath);
    for (const [name, respell] of Object.entries(SPELLINGS))
      expect(answerTo(respell(xpath)), `${name}: ${respell(xpath)}`).toEqual(expected);
  }
});

it.each(['fn:position()=1', 'fn:position() = fn:last()', 'fn:last()', 'fn:not(fn:position() > 1)'])(
  'selects one node with [%s]',
  (predicate) => expect(stringOf('<r><a/><a/><a/></r>', `count(//a[${predicate}])`)).toBe('1'),
);
