// A stored element that is copied as spans of its text must come out just as it does node by node.

import { expect, it, vi } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { Kind } from '../../../../workers/nodes/node-table.ts';
import { ContentWriter } from '../../../../workers/query/construction/content-writer.ts';
import { NodeItem } from '../../../../workers/query/items/sequence.ts';
import { XmlSink } from '../../../../workers/query/serialize/markup/xml-sink.ts';
import { outputOf } from '../../../../workers/query/serialize/output-buffer.ts';
import { withDefaults } from '../../../../workers/query/serialize/parameters.ts';
import { Serializer, serializeToString } from '../../../../workers/query/serialize/serializer.ts';
import { EditedDocument } from '../../../support/editing.ts';
import { segmentOf } from '../../../support/in-memory.ts';

const SEEDS = Number(process.env.XYLEM_SEEDS ?? 150);

const DOCTYPE = `<!DOCTYPE a [
  <!ENTITY nothing ""><!ENTITY word "w&#38;#60;d"><!ENTITY tags "x<b y='1'>&word;<c/></b><!--c-->"><!ENTITY eb "<b/>">
  <!ATTLIST c d CDATA "default" x NMTOKENS #IMPLIED><!ATTLIST é xmlns:r CDATA "urn:r">
]>`;
const CHARACTERS = ['tea', ' ', 'é', '£', '—', '𠮷', '&amp;', '&lt;', '&gt;', ';'];
const ODD_CHARACTERS = '> \t \n \r\n \r &quot; &apos; &#65; &#xD; &#xA; &#x9; \x7f \x85 \x9f \u2028 \u2029'.split(' ');
const ODD_CONTENT = '"|\'|<![CDATA[]]>|<![CDATA[a<&]]>|<!--c-->|<!--\r\n-->|<?p?>|<?p ?>|<?p  d ?>|<?p d?>'.split('|');
const DECLARATIONS = ['xmlns=""', 'xmlns="urn:p"', 'xmlns:p="urn:p"', 'xmlns:p="urn:other"', 'xmlns:r="urn:r"'];

/** Markup that is spelled as the serializer would spell it, but for a share of its parts. */
function randomMarkup(random, { hasDtd, isXml11 }) {
  const oddness = random.pick([0, 0.05, 0.3]);
  const odd = (usual, others) => (random.chance(oddness) ? random.pick(others) : usual);
  const space = (usual) => odd(usual, [' ', '  ', '\n', '\t', '\r\n', ...(isXml11 ? ['\x85'] : [])]);
  const references = [...(hasDtd ? ['&nothing;', '&word;'] : []), ...(isXml11 ? ['&#1;', '&#x7F;'] : [])];
  const characters = [...ODD_CHARACTERS.filter((text) => !isXml11 || !'\x7f\x9f'.includes(text)), ...references];
  const text = () => random.times(0, 3, () => odd(random.pick(CHARACTERS), characters)).join('');
  const attribute = (name) => {
    const quote = odd('"', ["'"]);
    return `${name}${space('')}=${space('')}${quote}${text()}${odd('', [quote === '"' ? "'" : '"'])}${quote}`;
  };
  const element = (depth, given = []) => {
    const name = random.pick(['a', 'b', 'c', 'é', 'p:a', 'long-name']);
    const parts = [...given, ...['x', 'y', 'p:x', 'xml:lang'].filter(() => random.chance(0.25)).map(attribute)];
    if (depth > 0 && random.chance(oddness))
      parts.splice(
        random.below(parts.length + 1),
        0,
        random.pick([...DECLARATIONS, ...(isXml11 ? ['xmlns:q=""'] : [])]),
      );
    const start = `<${name}${parts.map((part) => space(' ') + part).join('')}${space('')}`;
    const child = () =>
      random.chance(0.5) ? element(depth + 1) : odd(text(), [...ODD_CONTENT, ...(hasDtd ? ['&tags;', '&eb;'] : [])]);
    const content = depth < 4 ? random.times(0, 4, child).join('') : '';
    return content || odd(false, [true]) ? `${start}>${content}</${name}${space('')}>` : `${start}/>`;
  };
  return element(0, ['xmlns:p="urn:p"', 'xmlns:q="urn:q"']);
}

const name = (prefix, namespace) => ({ prefix, localName: 'out', namespace });
/** Where the element is copied to: the top level, or a constructed element with bindings of its own. */
const PARENTS = [undefined, name('', ''), name('p', 'urn:p'), name('r', 'urn:r'), name('', 'urn:p')];

class NodeByNodeSink extends XmlSink {
  override copyStored() {
    return false;
  }
}

function copied(Sink, parameters, segment, element, parent) {
  return outputOf((output) => {
    const writer = new ContentWriter(new Sink(output, parameters));
    if (parent) writer.startElement(parent);
    writer.copy(segment, element);
    if (parent) writer.endElement();
  });
}

function expectSameBothWays(random, segment, parameters, source) {
  for (let element = 0; element < segment.manifest.nodeCount; element++) {
    if (segment.nodes.kind(element) !== Kind.Element) continue;
    const parent = random.pick(PARENTS);
    const expected = copied(NodeByNodeSink, parameters, segment, element, parent);
    expect(copied(XmlSink, parameters, segment, element, parent), source).toBe(expected);
    if (!parent) expect(serializeToString(new NodeItem(segment, element), parameters), source).toBe(expected);
  }
}

it('writes the same from spans as from nodes, however the document is spelled', () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const [hasDtd, isXml11] = [random.chance(0.3), random.chance(0.2)];
    const xml =
      (isXml11 ? '<?xml version="1.1"?>' : '') + (hasDtd ? DOCTYPE : '') + randomMarkup(random, { hasDtd, isXml11 });
    const parameters = withDefaults(isXml11 ? { version: '1.1', 'undeclare-prefixes': random.chance(0.5) } : {});
    expectSameBothWays(random, segmentOf(['<first/>', xml]), parameters, `seed ${seed}: ${xml}`);
  }
});

it('writes the same from spans as from nodes in an edited document', () => {
  for (let seed = 0; seed < SEEDS / 10; seed++) {
    const random = seeded(seed);
    const document = new EditedDocument(randomMarkup(random, {}));
    for (let count = 0; count < 4; count++) {
      const target = { xpath: `(//*)[1 + ${random.below(50)} mod last()]` };
      document.edit([
        random.pick([
          { type: 'insert', target, position: random.pick(['FIRST', 'LAST']), xml: randomMarkup(random, {}) },
          { type: 'setAttribute', target, name: 'x', value: '"<\n>' },
          { type: 'setValue', target, value: random.pick(['', 'a>b']) },
        ]),
      ]);
    }
    expectSameBothWays(random, document.view, withDefaults({}), `seed ${seed}: ${document.xml}`);
  }
});

it('reads the value of only the node that is spelled otherwise', () => {
  const segment = segmentOf('<a x="1"><b y="&lt;">one &amp; é</b><b><![CDATA[<]]></b><c/>two</a>');
  const read = vi.spyOn(segment.values, 'string');
  expect(serializeToString(new NodeItem(segment, 0), withDefaults({}))).toBe(
    '<a x="1"><b y="&lt;">one &amp; é</b><b>&lt;</b><c/>two</a>',
  );
  expect(read.mock.results.map(({ value }) => value)).toEqual(['<']);
});

it('streams a document of many pages in pieces of whole characters', () => {
  const xml = `<a>${'<b x="é">𠮷—𠮷</b>'.repeat(20_000)}<c>${'𠮷é'.repeat(60_000)}</c></a>`;
  const text = `.${'𠮷'.repeat(70_000)}&`;
  const pieces = [];
  const serializer = new Serializer(withDefaults({}), (piece) => pieces.push(piece));
  serializer.add(new NodeItem(segmentOf(xml), 0));
  serializer.add(text);
  serializer.finish();
  expect(pieces.join('') === `${xml}${text}amp;`).toBe(true);
  const sizes = pieces.slice(0, -1).map((piece) => Buffer.byteLength(piece));
  expect(Math.min(...sizes)).toBeGreaterThan(48 << 10);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(64 << 10);
});
