// The W3C conformance suite: every case for XML and Namespaces, 1.0 and 1.1, that needs no external entity.

import { describe, expect, it } from 'vitest';
import { qualifiedName } from '../../workers/nodes/names.ts';
import { Kind } from '../../workers/nodes/node-table.ts';
import { xmlVersionOf } from '../../workers/segment/text/markup.ts';
import { CORPUS, readCorpus } from '../support/corpus.ts';
import { segmentOf } from '../support/in-memory.ts';
import { Oracle } from '../support/oracles/libxml2.ts';

/** By case, why our verdict is not the suite's. */
const MISSES = Object.fromEntries(
  [13, 14, 15].map((number) => [
    `ibm-1-1-not-wf-P77-ibm77n${number}.xml`,
    'The suite says that it needs no external entity, but its fault is in one. dtd-corpus.test.ts refuses it.',
  ]),
);

function readCases() {
  const catalogue = new Oracle(readCorpus('xmlconf/xmlconf-flattened.xml'));
  const cases = catalogue.evaluate('//TEST').map((test) => {
    const base = test
      .find('ancestor::*/@xml:base')
      .map((attribute) => attribute.value)
      .join('');
    return { ...Object.fromEntries(test.attrs.map(({ name, value }) => [name, value])), folder: `xmlconf/${base}` };
  });
  catalogue.dispose();
  return cases.filter(
    ({ TYPE, ENTITIES = 'none', EDITION = '5', NAMESPACE }) =>
      TYPE !== 'error' && ENTITIES === 'none' && EDITION.includes('5') && NAMESPACE !== 'no',
  );
}

function parse({ folder, URI }) {
  try {
    return segmentOf([readCorpus(folder + URI)]);
  } catch (error) {
    if (error.code !== 'MALFORMED_XML' || !(error.details.line >= 1 && error.details.column >= 1)) throw error;
    return undefined;
  }
}

/** James Clark's canonical form, in which the suite gives the expected content. */
function canonical(segment, node) {
  const { nodes, names, values } = segment;
  const escapes = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
  const special = xmlVersionOf(segment, node) === '1.1' ? /[&<>"\p{Cc}\u2028]/gu : /[&<>"\t\n\r]/g;
  const escaped = (inner) =>
    values.string(inner).replace(special, (character) => escapes[character] ?? `&#${character.charCodeAt(0)};`);
  const nameOf = (inner) => {
    const name = names.names[nodes.name(inner)];
    return nodes.kind(inner) === Kind.Namespace
      ? `xmlns${name.localName && ':'}${name.localName}`
      : qualifiedName(name);
  };
  if (nodes.kind(node) === Kind.Text) return escaped(node);
  if (nodes.kind(node) === Kind.Comment) return '';
  if (nodes.kind(node) === Kind.Instruction) return `<?${nameOf(node)} ${values.string(node)}?>`;
  const inside = [];
  for (let inner = node + 1; inner <= nodes.end(node); inner = nodes.end(inner) + 1) inside.push(inner);
  const content = inside
    .filter((inner) => !nodes.isInTag(inner))
    .map((inner) => canonical(segment, inner))
    .join('');
  if (nodes.kind(node) === Kind.Document) return content;
  const attributes = inside.filter((inner) => nodes.isInTag(inner)).sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
  return `<${nameOf(node)}${attributes.map((inner) => ` ${nameOf(inner)}="${escaped(inner)}"`).join('')}>${content}</${nameOf(node)}>`;
}

describe.skipIf(!CORPUS)('xmlconf', () => {
  it('accepts the well-formed cases and refuses the others, with a place', () => {
    const cases = readCases();
    const misses = cases
      .filter((each) => (parse(each) === undefined) !== (each.TYPE === 'not-wf'))
      .map((each) => each.ID);
    expect(cases.length).toBe(1922);
    expect(misses).toEqual(Object.keys(MISSES));
  });

  it('reads the content that the suite expects', () => {
    const cases = readCases().filter((each) => each.OUTPUT && !MISSES[each.ID]);
    const wrong = cases.filter((each) => {
      // Notations, and instructions inside the DTD, are no part of XPath's data model.
      const expected = readCorpus(each.folder + each.OUTPUT)
        .toString()
        .replace('<?xml version="1.1"?>', '')
        .replace(/^.*<!DOCTYPE[^\]]*\]>\n/s, '');
      return !canonical(parse(each), 0).endsWith(expected);
    });
    expect(cases.length).toBeGreaterThan(250);
    expect(wrong.map((each) => each.ID)).toEqual([]);
  });
});
