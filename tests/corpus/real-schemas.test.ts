// Published schemas with their documents, and with seeded mutations of those, judged against libxml2.

import fc from 'fast-check';
import {
  XmlBufferInputProvider,
  XmlDocument,
  XmlValidateError,
  XsdValidator,
  xmlCleanupInputProvider,
  xmlRegisterInputProvider,
} from 'libxml2-wasm';
import { afterEach, describe, expect, it } from 'vitest';
import { Kind } from '../../workers/nodes/node-table.ts';
import { CORPUS, corpusFiles, readCorpus } from '../support/corpus.ts';
import { segmentOf } from '../support/in-memory.ts';
import { corpusSchemaFiles, messagesOf, schemaOfFiles } from '../workers/schema/xsd-support.ts';

const MUTATIONS = 150;
const MAX_MUTATED_BYTES = 120_000;
const VALUES = [
  '',
  ' ',
  'x',
  'a b',
  '-1',
  '0',
  '1.50',
  '1e3',
  'true',
  '2026-02-30',
  '2024-02-29',
  '25:00:00',
  'EUR',
  'en',
];

const ublSchemaOf = (version, root) =>
  `ubl/${version}/${version === '2.0' ? 'xsd' : 'xsdrt'}/maindoc/UBL-${root}-${version}.xsd`;
const ublExamples = (version, root) => corpusFiles(`ubl/${version}/xml`, new RegExp(`^UBL-${root}-2\\.[01]-Example`));

const FAMILIES = [
  ['UBL 2.0 Order', ublSchemaOf('2.0', 'Order'), () => ublExamples('2.0', 'Order')],
  ['UBL 2.1 Invoice', ublSchemaOf('2.1', 'Invoice'), () => ublExamples('2.1', 'Invoice')],
  ['Maven', 'real/maven/maven-4.0.0.xsd', () => corpusFiles('real/maven', /\.xml$/)],
  ['Akoma Ntoso', 'real/legal/akn/akomantoso30.xsd', () => corpusFiles('real/legal/akn', /\.xml$/)],
  ['USLM', 'real/legal/uslm/uslm-2.1.0.xsd', () => corpusFiles('real/legal/uslm', /\.xml$/)],
];

/** Gives a function that makes one change to the document, chosen by three numbers. */
function mutatorOf(bytes) {
  const { nodes, names, text, manifest } = segmentOf(bytes);
  const all = Array.from({ length: manifest.nodeCount }, (_, node) => node);
  const elements = all.filter((node) => nodes.kind(node) === Kind.Element && nodes.level(node) > 0);
  const attributes = all.filter((node) => nodes.kind(node) === Kind.Attribute);
  const leaves = elements.filter(
    (node) => nodes.firstChild(node) === nodes.end(node) && nodes.kind(nodes.end(node)) === Kind.Text,
  );
  const markup = (node) => text.string(nodes.from(node), nodes.to(node));
  const nameOf = (node) => markup(node).match(/[^<\s=/>]+/)[0];
  const replace = (node, replacement) =>
    text.string(0, nodes.from(node)) + replacement + text.string(nodes.to(node), nodes.to(0));
  return (kind, first, second) => {
    const [element, other] = [elements[first % elements.length], elements[second % elements.length]];
    const [attribute, otherAttribute] = [attributes[first % attributes.length], attributes[second % attributes.length]];
    const value = VALUES[second % VALUES.length];
    const withAttribute = (added) => markup(element).replace(nameOf(element), (name) => `${name} ${added}`);
    const next = elements.find((node) => node > element && nodes.parent(node) === nodes.parent(element)) ?? element;
    const changes = [
      () => replace(element, ''),
      () => replace(element, markup(element).repeat(2)),
      () => replace(element, markup(other) + markup(element)),
      () => replace(element, `<${nameOf(element)}/>`),
      () => replace(element, `${value}${markup(element)}`),
      () => replace(next, '').replace(markup(element), () => markup(next) + markup(element)),
      () => replace(nodes.end(leaves[first % leaves.length]), value),
      () => replace(attribute, ''),
      () => replace(attribute, `${nameOf(attribute)}="${value}"`),
      () => replace(attribute, markup(attributes.find((node) => nodes.name(node) === nodes.name(attribute)))),
      () =>
        replace(
          element,
          withAttribute(names.names[nodes.name(otherAttribute)].prefix ? 'x="1"' : markup(otherAttribute)),
        ),
    ];
    return changes[kind % changes.length]();
  };
}

function libxml2Verdict(validator, text) {
  let document = null;
  try {
    document = XmlDocument.fromString(text);
    validator.validate(document);
    return 'valid';
  } catch (error) {
    return error instanceof XmlValidateError ? 'invalid' : 'malformed';
  } finally {
    document?.dispose();
  }
}

describe.skipIf(!CORPUS)('published schemas', () => {
  afterEach(xmlCleanupInputProvider);

  it.each(FAMILIES)('%s: accepts its documents, and judges their mutations as libxml2 does', (_, main, documents) => {
    const files = corpusSchemaFiles([main]);
    const schema = schemaOfFiles(files);
    const contents = documents().map(readCorpus);
    expect(contents.flatMap((content) => messagesOf(schema, content))).toEqual([]);

    xmlRegisterInputProvider(
      new XmlBufferInputProvider(Object.fromEntries(files.map(({ uri, content }) => [uri, content]))),
    );
    const oracle = XsdValidator.fromDoc(XmlDocument.fromBuffer(files[0].content, { url: main }));
    const mutators = contents.filter(({ length }) => length < MAX_MUTATED_BYTES).map(mutatorOf);
    const choice = fc.noBias(fc.nat(1_000_000));
    const verdicts = { valid: 0, invalid: 0, malformed: 0 };
    for (const [which, ...change] of fc.sample(fc.tuple(choice, choice, choice, choice), {
      seed: 4,
      numRuns: MUTATIONS,
    })) {
      const text = mutators[which % mutators.length](...change);
      const verdict = libxml2Verdict(oracle, text);
      verdicts[verdict]++;
      if (verdict === 'malformed') continue;
      // libxml2 does not check that an IDREF of an XML Schema has its ID.
      const messages = messagesOf(schema, text).filter((message) => !message.startsWith('no element has the ID'));
      expect.soft(messages.length > 0 ? 'invalid' : 'valid', `${change}: ${messages}`).toBe(verdict);
    }
    oracle.dispose();
    expect(Math.min(verdicts.valid, verdicts.invalid)).toBeGreaterThan(MUTATIONS / 10);
  });

  it.each(['2.0', '2.1'])('accepts every example of UBL %s', (version) => {
    const mainFiles = corpusFiles(`ubl/${version}`, /maindoc.*\.xsd$/);
    const schema = schemaOfFiles(corpusSchemaFiles(mainFiles));
    const examples = corpusFiles(`ubl/${version}/xml`).filter((file) => !file.endsWith('Detached-Signature.xml'));
    expect(examples.length).toBeGreaterThan(10);
    expect(examples.flatMap((file) => messagesOf(schema, readCorpus(file)))).toEqual([]);
  });
});
