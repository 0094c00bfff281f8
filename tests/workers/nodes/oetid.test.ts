import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Kind } from '../../../workers/nodes/node-table.ts';
import { oetidOf, parseOetid, writeOrdinal } from '../../../workers/nodes/oetid.ts';
import { elementAt } from '../../../workers/nodes/relatives.ts';
import { randomDocument } from '../../support/generators/generated-xml.ts';
import { segmentOf } from '../../support/in-memory.ts';

it('writes ordinals as the method gives them', () => {
  expect([1, 10, 36, 61, 62, 3843, 3844].map(writeOrdinal)).toEqual(['1', 'A', 'a', 'z', '~210', '~2zz', '~3100']);
});

it('keeps numeric order as byte order, and reads back what it writes', () => {
  const ordinal = fc.oneof(fc.integer({ min: 1, max: 4000 }), fc.integer({ min: 1, max: 2 ** 31 }));
  const property = fc.property(ordinal, ordinal, (sord, ssord) => {
    expect(writeOrdinal(sord) < writeOrdinal(ssord)).toBe(sord < ssord);
    expect(parseOetid(writeOrdinal(sord) + writeOrdinal(ssord))).toEqual([{ sord, ssord }]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it.each(['', '1', '10', '11~', '11~111', '1~201', '1-', '11 '])('takes %j for no OETID', (text) => {
  expect(parseOetid(text)).toBeUndefined();
});

it('sorts in document order, has ancestors as prefixes, and leads back to the element', () => {
  const { nodes, manifest } = segmentOf(randomDocument(seeded(3), 3000));
  const elements = Array.from({ length: manifest.nodeCount }, (_, node) => node).filter(
    (node) => nodes.kind(node) === Kind.Element,
  );
  const oetids = elements.map((element) => oetidOf(nodes, element));
  expect(oetids.some((oetid) => oetid.includes('~'))).toBe(true);
  expect(oetids.toSorted()).toEqual(oetids);
  expect(oetids.map((oetid) => elementAt(nodes, 0, oetid))).toEqual(elements);
  expect(elements.filter((element, index) => !oetids[index].startsWith(oetidOf(nodes, nodes.parent(element))))).toEqual(
    [],
  );
});
