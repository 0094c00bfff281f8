// Many generated expressions against libxml2, with no store in the way. tests/services/gateway/graphql/xpath.test.ts goes through both stores.

import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Kind } from '../../../workers/nodes/node-table.ts';
import { Query } from '../../../workers/query/query.ts';
import { NodeSet } from '../../../workers/query/trees/node-set.ts';
import { inResultOrder } from '../../../workers/query/trees/order.ts';
import {
  avoidingDepartures,
  isTooSlowForLibxml2,
  NAMESPACES,
  RandomXPath,
  randomDocument,
} from '../../support/generators/generated-xml.ts';
import { documentsOf, segmentOf } from '../../support/in-memory.ts';
import { Oracle } from '../../support/oracles/libxml2.ts';

const SEEDS = Number(process.env.XYLEM_SEEDS ?? 60);
const bindings = { namespaces: Object.entries(NAMESPACES), variables: [] };

it.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'agrees with libxml2 under each strategy, seed %i',
  (seed) => {
    const random = seeded(seed);
    // The larger documents are past the sizes at which the planner turns to the indexes.
    const isLarge = seed % 3 === 0;
    const xml = randomDocument(random, isLarge ? 200 : 25);
    const oracle = new Oracle(xml);
    const segment = segmentOf(xml);
    const visible = Array.from({ length: segment.manifest.nodeCount }, (_, node) => node).filter(
      (node) => segment.nodes.kind(node) !== Kind.Namespace,
    );
    const generator = new RandomXPath(random);

    for (let count = 0; count < 200; count++) {
      const xpath = avoidingDepartures(
        random.chance(0.7) ? generator.nodes(isLarge ? 1 : 2, true) : generator.any(isLarge ? 1 : 3, true),
      );
      if (isTooSlowForLibxml2(xpath, isLarge)) continue;
      const value = oracle.evaluate(xpath, NAMESPACES);
      const expected = Array.isArray(value) ? oracle.numbersOf(xpath, NAMESPACES) : value;
      for (const strategy of ['AUTO', 'LEVEL', 'STACK']) {
        const ours = new Query(xpath, bindings, documentsOf(segment), strategy).evaluate();
        const actual = ours instanceof NodeSet ? inResultOrder(ours).map(({ node }) => visible.indexOf(node)) : ours;
        expect(actual, `${strategy} ${xpath}\n${xml}\n`).toEqual(expected);
      }
    }
    oracle.dispose();
  },
);
