// Whatever a parser accepts is then used, since a fault that it lets through shows only later.

import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { ByteBudget } from '../../../workers/budget/byte-budget.ts';
import { hintsFor } from '../../../workers/query/hints/hints.ts';
import { Query } from '../../../workers/query/query.ts';
import { toText } from '../../../workers/query/xpath1/values.ts';
import { dtdFromClassDiagram } from '../../../workers/reshape/diagrams/dtd-writer.ts';
import { mappingTableOf } from '../../../workers/reshape/diagrams/mapping-table.ts';
import { classDiagramOf } from '../../../workers/reshape/diagrams/mermaid-writer.ts';
import { browse } from '../../../workers/schema/browse.ts';
import { bestOf, scoreAll } from '../../../workers/search/ranking.ts';
import { parseSearchText } from '../../../workers/search/search-text.ts';
import { Snippets } from '../../../workers/search/snippets.ts';
import { markupOf } from '../../../workers/segment/text/markup.ts';
import published from '../../fixtures/failing-inputs.json';
import { NAMESPACES, RandomXPath, randomDocument } from '../../support/generators/generated-xml.ts';
import { documentsOf, NO_BINDINGS, segmentOf } from '../../support/in-memory.ts';
import { storeSchema, validateAlone } from '../../support/stored-schemas.ts';
import { xsd } from '../../workers/schema/xsd-support.ts';
import {
  codeOf,
  fuzz,
  mutate,
  mutateLines,
  mutateMatches,
  ODD_VALUES,
  TEST_TIMEOUT_MS,
  vocabularyOf,
} from './fuzzer.ts';
import * as samples from './samples.ts';

const REPLY_BYTES = 1 << 24;
const NAMES = /[\p{L}_][\w:]*/gu;
const VALUES = /(?<==")[^"]*(?=")|(?<=>)[^<\n]+(?=<)/g;

const changeMarkup = (random, text) =>
  random.pick([
    () => mutate(random, text, samples.MARKUP),
    () => mutateLines(random, text),
    () => mutateMatches(random, text, NAMES, ODD_VALUES),
  ])();

const escaped = (text) => text.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);

function useDocument(content) {
  const segment = segmentOf(content);
  for (let node = 0; node < segment.manifest.nodeCount; node++) segment.values.string(node);
  const [root] = new Query('/*', NO_BINDINGS, documentsOf(segment)).select().parts[0].inOrder();
  markupOf(segment, root);
  validateAlone(content);
}

function useSchema({ files, instance }) {
  const { identity: schema, schemas, validate } = storeSchema(files);
  const ask = (question, argument) => browse(schemas, [{ schema, question, argument }], REPLY_BYTES).answers[0];
  for (const key of [...ask('types', null), ...ask('elements', null).flatMap(({ typeKey }) => typeKey ?? [])])
    ask('type', key);
  const { components } = schemas.open(schema);
  codeOf(() => classDiagramOf(components, undefined));
  codeOf(() => mappingTableOf(components, {}, new ByteBudget(REPLY_BYTES)));
  validate(instance);
}

/** Changes one of a schema's files, or else the document. */
function changeOne(random, files, instance, change) {
  const uri = random.pickSkewed([...Object.keys(files), undefined]);
  return uri ? { files: { ...files, [uri]: change(files[uri]) }, instance } : { files, instance: change(instance) };
}

describe('any input gives an answer or a coded error', { timeout: TEST_TIMEOUT_MS }, () => {
  it('starts from sound samples', () => {
    for (const document of samples.DOCUMENTS) useDocument(document);
    expect(storeSchema(samples.DTD_FILES).validate(samples.DTD_INSTANCE)).toEqual([]);
    expect(storeSchema(samples.XSD_FILES).validate(samples.XSD_INSTANCE)).toEqual([]);
    for (const diagram of samples.DIAGRAMS) dtdFromClassDiagram(diagram, new ByteBudget(REPLY_BYTES));
  });

  it('XML', () =>
    fuzz(
      1500,
      (random) => changeMarkup(random, random.pick([...samples.DOCUMENTS, randomDocument(random, 8)])),
      useDocument,
    ));

  it('XML 1.1', () => {
    const additions = ['\u0085', '\u2028', '\r\u0085', '\x80', '&#1;', '&#x85;', ' xmlns:p=""'];
    const generate = (random) => {
      const body = random.pick(samples.DOCUMENTS).replace(/^\ufeff?<\?xml.*?\?>/s, '');
      return `<?xml version="1.1"?>${mutate(random, body.replaceAll('\n', '\u0085'), additions)}`;
    };
    return fuzz(500, generate, useDocument);
  });

  it('catalogs, copies and vc: attributes', () => {
    const schemas = published.filter(({ valid }) => valid);
    const generate = (random) => {
      const { files, valid } = random.pick(schemas);
      const byUri = Object.fromEntries(files.map(({ uri, xml }) => [uri, xml]));
      return changeOne(random, byUri, valid, (text) =>
        random.chance(0.5) ? changeMarkup(random, text) : mutateMatches(random, text, VALUES, ODD_VALUES.map(escaped)),
      );
    };
    return fuzz(500, generate, useSchema);
  });

  it('XML in other encodings, with damaged bytes', () => {
    const encodings = vocabularyOf('UTF-8 UTF-16LE UTF-16BE UTF-32LE UTF-32BE ISO-8859-1 Shift_JIS GB18030 EUC-KR');
    const labels = [
      ...ODD_VALUES,
      ...vocabularyOf('ISO-2022-JP UTF-16 UCS-4 unicode utf8 ucs2 _internal _dbcs ascii UTF_16'),
    ];
    const generate = (random) => {
      const encoding = random.pick(encodings);
      const label = random.chance(0.7) ? encoding : random.pick(labels);
      const text = `<?xml version="1.0" encoding="${label}"?>${samples.DOCUMENTS[2]}`;
      const bytes = [...iconv.encode(text, encoding, { addBOM: encoding.startsWith('UTF') && random.chance(0.5) })];
      random.times(0, 2, () =>
        bytes.splice(random.below(bytes.length), random.below(2), ...random.times(0, 1, () => random.below(256))),
      );
      return Buffer.from(bytes.slice(0, random.chance(0.1) ? random.below(9) : undefined)).toString('base64');
    };
    return fuzz(800, generate, (base64) => useDocument(Buffer.from(base64, 'base64')));
  });

  it('DTD', () => {
    const doctypes = [
      '',
      '<!DOCTYPE a SYSTEM "main.dtd">',
      '<!DOCTYPE a SYSTEM "a" [<!ENTITY % names "c"><!ENTITY f "&text;">]>',
    ];
    const generate = (random) =>
      changeOne(random, samples.DTD_FILES, random.pick(doctypes) + samples.DTD_INSTANCE, (text) =>
        changeMarkup(random, text),
      );
    return fuzz(800, generate, useSchema);
  });

  it('XSD', () => {
    const values = [
      ...ODD_VALUES,
      ...samples.BUILT_IN_TYPES,
      ...vocabularyOf('Item Price Code When Extras Common item #all ##any'),
    ];
    const generate = (random) =>
      changeOne(random, samples.XSD_FILES, samples.XSD_INSTANCE, (text) =>
        random.pickSkewed([
          () => mutateMatches(random, text, VALUES, values),
          () => mutateLines(random, text),
          () => mutateMatches(random, text, /<[^<>]*\/>/g, ['']),
          () => mutateMatches(random, text, / \w+="[^"]*"/g, ['']),
          () =>
            mutateMatches(random, text, /(?<=xpath=")[^"]*/g, [
              escaped(mutate(random, './/o:a/* | @b', samples.XPATH)),
            ]),
          () => mutate(random, text, samples.MARKUP),
        ])(),
      );
    return fuzz(500, generate, useSchema);
  });

  it('XSD facets, patterns and values', () => {
    const generate = (random) => {
      const sample = random.pick(samples.TYPED_VALUES);
      const value = () => escaped(random.chance(0.5) ? sample : mutate(random, sample, samples.TYPED_VALUES));
      const facets = random.times(0, 2, () => {
        const facet = random.chance(0.3) ? 'pattern' : random.pick(samples.FACETS);
        const text =
          facet === 'pattern' ? escaped(mutate(random, random.pick(samples.PATTERNS), samples.REGEX)) : value();
        return `<xs:${facet} value="${text}"/>`;
      });
      const type = `<xs:restriction base="${random.pick(samples.BUILT_IN_TYPES)}">${facets.join('')}</xs:restriction>`;
      const files = { 'main.xsd': xsd(`<xs:element name="v"><xs:simpleType>${type}</xs:simpleType></xs:element>`) };
      return { files, instance: `<v>${value()}</v>` };
    };
    return fuzz(1000, generate, useSchema);
  });

  const segment = segmentOf([1, 2].map((seed) => randomDocument(seeded(seed), 25)));
  const documents = documentsOf(segment);
  const bindings = { namespaces: Object.entries(NAMESPACES), variables: [['v', 'tea']] };

  it('XPath', () => {
    const generate = (random) => ({
      xpath: mutate(random, new RandomXPath(random).any(2, true), samples.XPATH),
      strategy: random.pick(['AUTO', 'LEVEL', 'STACK']),
    });
    return fuzz(3000, generate, ({ xpath, strategy }) => {
      const query = new Query(xpath, bindings, documents, strategy);
      toText(query.evaluate());
      if (query.type === 'node-set' && query.select().size === 0) hintsFor(xpath, bindings, documents);
    });
  });

  it("XPath's regular expressions", () => {
    const generate = (random) => ({
      pattern: mutate(random, random.pick(samples.PATTERNS), samples.REGEX),
      flags: random.pickSkewed(['', 'i', 'x', 'sm', 'q', 'g']),
      replacement: mutate(random, '$1-\\$$20', ['$', '\\']),
    });
    return fuzz(150, generate, (variables) => {
      const given = { namespaces: [], variables: Object.entries(variables) };
      new Query("replace('tea acc 𠮷', $pattern, $replacement, $flags)", given, documents).evaluate();
    });
  });

  it('search text', () => {
    const units = new Query('//* | //@*', NO_BINDINGS, documents).select();
    return fuzz(
      400,
      (random) => mutate(random, random.pick(samples.SEARCHES), samples.SEARCH),
      (text) => {
        const wanted = parseSearchText(text, text.length % 2 ? {} : { language: 'en', typos: 2, match: 'ANY' });
        const snippets = new Snippets(segment, wanted);
        for (const { node } of bestOf(scoreAll(units, wanted), 5)) snippets.of(node);
      },
    );
  });

  it('class diagrams, whose DTD must then be sound', () => {
    const generate = (random) => {
      const diagram = random.pick(samples.DIAGRAMS);
      return random.pick([
        () => mutate(random, diagram, samples.DIAGRAM),
        () => mutateLines(random, diagram),
        () => mutateMatches(random, diagram, /[^\s]+/g, samples.DIAGRAM),
      ])();
    };
    return fuzz(1000, generate, (diagram) => {
      const dtd = dtdFromClassDiagram(diagram, new ByteBudget(REPLY_BYTES));
      expect(() => storeSchema({ 'main.dtd': dtd }), dtd).not.toThrow();
    });
  });
});
