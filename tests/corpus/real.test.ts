import { beforeAll, describe, expect, it } from 'vitest';
import { PLAY_QUERIES } from '../../bench/data/restaurants.js';
import { CORPUS, corpusFiles, readCorpus } from '../support/corpus.ts';
import { Oracle } from '../support/oracles/libxml2.ts';
import { onEachStore, useServer } from '../support/server.ts';

const NAMESPACES = {
  tei: 'http://www.tei-c.org/ns/1.0',
  marc: 'http://www.loc.gov/MARC21/slim',
  pom: 'http://maven.apache.org/POM/4.0.0',
  atom: 'http://www.w3.org/2005/Atom',
  svg: 'http://www.w3.org/2000/svg',
  xlink: 'http://www.w3.org/1999/xlink',
  uslm: 'http://schemas.gpo.gov/xml/uslm',
  xs: 'http://www.w3.org/2001/XMLSchema',
  cac: 'urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2',
  cbc: 'urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2',
};
const BINDINGS = `namespaces: [${Object.entries(NAMESPACES).map(([prefix, uri]) => `{ prefix: "${prefix}", uri: "${uri}" }`)}]`;

/** By folder, what people in that field ask. */
const QUESTIONS = {
  'real/tei': [
    "//tei:sp[@who = '#emilia']/tei:p[contains(., 'Vater')]",
    "//tei:div[@type = 'act'][last()]//tei:sp[1]/tei:speaker",
    "//tei:person[concat('#', @xml:id) = //tei:div[last()]/tei:sp/@who]/tei:persName",
    '//tei:stage[not(ancestor::tei:sp)]/following-sibling::tei:sp[1]/@who',
    "//tei:l[lang('de')][position() mod 25 = 0]",
  ],
  'real/jats': [
    "//contrib[@contrib-type = 'author']/name/surname",
    "//ref[@id = //sec[1]//xref[@ref-type = 'bibr']/@rid]//year[. >= 2005]",
    '//fig[caption/title]/ancestor::sec[1]/title',
    "//ext-link/@xlink:href[starts-with(., 'http')]",
    '//p[count(xref) > 4]/text()[1]',
  ],
  'real/marcxml': [
    "//marc:datafield[@tag = '245']/marc:subfield[@code = 'a']",
    "//marc:record[not(marc:datafield[@tag = '100'])]/marc:controlfield[@tag = '001']",
    "//marc:record[substring(marc:leader, 7, 2) = 'am']/*[last()]",
  ],
  'real/maven': [
    "//pom:dependency[pom:scope = 'test']/pom:artifactId",
    "//pom:version[starts-with(., '$')]/preceding-sibling::*",
    '//pom:properties/* | //pom:plugin/comment()',
    "//xs:complexType[@name = 'Model']//xs:element/@name",
  ],
  'real/feeds': [
    "//item/title | //atom:entry/atom:title | //*[local-name() = 'item']/*[local-name() = 'link']",
    "//atom:link[@rel = 'alternate' or not(@rel)]/@href",
  ],
  'real/geo': [
    "//*[local-name() = 'trkpt'][@lat > 45.77 and *[local-name() = 'ele'] > 550]/@lon",
    "//*[local-name() = 'Placemark'][.//*[local-name() = 'Point']]/*[1]",
  ],
  'real/legal': [
    '//uslm:section[uslm:subsection]/uslm:num/@value',
    "//uslm:ref[contains(@href, '/usc/')]",
    '//*[@eId][not(*[@eId])]/parent::*/@eId',
  ],
  'real/docbook': [
    '//*[local-name() = "section"][count(ancestor::*) = 2]/*[1]',
    "//varlistentry[starts-with(normalize-space(term), '--')]/term[1]",
  ],
  'real/svg': ['//svg:use[@href or @xlink:href]/@*', '//svg:g[count(svg:path) > 2]/@*'],
  'ubl/2.1/xml': [
    "//cac:InvoiceLine[cbc:LineExtensionAmount[@currencyID = 'EUR'] > 0]/cac:Item/cbc:Name",
    '/*[sum(cac:InvoiceLine/cbc:LineExtensionAmount) > 50]/cbc:ID',
  ],
};

/** By the platform's decoder, which is not the one that Xylem uses. */
function textOf(file) {
  const bytes = readCorpus(file);
  const encoding = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1] ?? 'utf-8';
  return /8859-1$/.test(encoding) ? bytes.toString('latin1') : new TextDecoder(encoding, { fatal: true }).decode(bytes);
}

const oracleOf = (file) => new Oracle(textOf(file).replace(/^(<\?xml[^>]*encoding=["'])[\w-]+/, '$1UTF-8'));

describe.skipIf(!CORPUS)('the corpus', () =>
  onEachStore('over HTTP', (newStore) => {
    const server = useServer(newStore);
    const load = (collection, files) =>
      server.put(collection, Object.fromEntries(files.map((file) => [file, readCorpus(file)])));
    const answersOf = (oracles, xpath) =>
      oracles.flatMap((oracle) => oracle.evaluate(xpath, NAMESPACES).map((node) => node.content));

    beforeAll(async () => {
      for (const file of corpusFiles('shakespeare')) await load('plays', [file]);
      await load('all', [...corpusFiles('real'), ...corpusFiles('ubl')]);
      await server.restart();
    });

    it('gives every document of real/ and ubl/ back unchanged', async () => {
      const files = [...corpusFiles('real'), ...corpusFiles('ubl')];
      const { nodes } = (
        await server.data('{ collection(name: "all") { documents(first: 1000) { nodes { uri xml } } } }')
      ).collection.documents;
      expect(nodes.map(({ uri }) => uri)).toEqual(files);
      expect(nodes.filter(({ uri, xml }) => xml !== textOf(uri)).map(({ uri }) => uri)).toEqual([]);
    });

    it("answers the join paper's queries on the plays as libxml2 does", async () => {
      const oracles = corpusFiles('shakespeare').map(oracleOf);
      expect(oracles).toHaveLength(37);
      for (const xpath of PLAY_QUERIES) {
        const expected = answersOf(oracles, xpath);
        for (const strategy of ['AUTO', 'LEVEL', 'STACK'])
          expect(await server.texts('plays', xpath, `first: 10000, strategy: ${strategy}`), xpath).toEqual(expected);
      }
      for (const oracle of oracles) oracle.dispose();
    });

    it.each(Object.entries(QUESTIONS))('answers questions on %s as libxml2 does', async (folder, questions) => {
      await load(folder, corpusFiles(folder));
      const oracles = corpusFiles(folder).map(oracleOf);
      for (const xpath of questions) {
        const expected = answersOf(oracles, xpath);
        expect(expected.length, xpath).toBeGreaterThan(0);
        expect(await server.texts(folder, xpath, `${BINDINGS}, first: 10000`), xpath).toEqual(expected);
      }
      for (const oracle of oracles) oracle.dispose();
    });

    it.each(['로그', '파일', '서버는', '글', '設定', '拡張子', 'ファイル', '设计', '網路'])(
      'finds %s in just the elements whose text holds it',
      async (text) => {
        const files = corpusFiles('real/cjk');
        await load('cjk', files);
        const expected = answersOf(files.map(oracleOf), `//*[not(*)][contains(., '${text}')]`);
        const query =
          'query ($text: String!) { search(collection: "cjk", text: $text, within: "//*[not(*)]", first: 1000) { nodes { node { text } snippet { text matched } } } }';
        const hits = (await server.data(query, { text })).search.nodes;
        expect(expected.length).toBeGreaterThan(0);
        expect(hits.map((hit) => hit.node.text).sort()).toEqual(expected.sort());
        for (const { snippet } of hits) expect(snippet.find((part) => part.matched).text).toContain(text);
      },
    );
  }),
);
