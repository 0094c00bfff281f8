// The instance tests of the W3C XML Schema test suite.

import { expect, it } from 'vitest';
import { CORPUS, readCorpus } from '../support/corpus.ts';
import { corpusSchemaFiles, messagesOf, schemaOfFiles } from '../workers/schema/xsd-support.ts';

/** The cases where our verdict is not the suite's, and why. */
const MISSES = {
  'ms/attribute/attP031/attP031.i':
    'The suite lets a prohibited attribute appear if it has a fixed value. In the spec, it is then not declared at all.',
  'ms/particles/particlesZ001/particlesZ001.i':
    'The instance fits its type. What is wrong under 1.0 is the form of a restriction, which we accept since it only narrows.',
};

function outcomeOf(schemas, instance) {
  try {
    const schema = schemaOfFiles(corpusSchemaFiles(schemas.map((file) => `xsts/${file}`)));
    const [message] = messagesOf(schema, readCorpus(`xsts/${instance}`));
    return { verdict: message ? 'invalid' : 'valid', message };
  } catch (error) {
    return { verdict: 'refused', message: error.message };
  }
}

it.skipIf(!CORPUS)('gives the verdicts of the W3C XML Schema test suite', () => {
  const rows = readCorpus('xsts/cases.tsv').toString().trim().split('\n').slice(1);
  const misses = rows.flatMap((row) => {
    const [id, schemas, instance, expected] = row.split('\t');
    const { verdict, message } = outcomeOf(schemas.split(' '), instance);
    return verdict === expected ? [] : [{ id, detail: `${instance} is ${expected}, not ${verdict}: ${message}` }];
  });
  const unexplained = misses.filter(({ id }) => !(id in MISSES)).map(({ id, detail }) => `${id}: ${detail}`);
  expect(unexplained).toEqual([]);
  expect(misses.map(({ id }) => id).sort()).toEqual(Object.keys(MISSES).sort());
  expect(misses.length / rows.length).toBeLessThan(0.01);
});
