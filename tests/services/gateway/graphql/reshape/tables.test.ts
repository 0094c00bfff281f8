import { execFileSync, spawnSync } from 'node:child_process';
import { PGlite } from '@electric-sql/pglite';
import initSqlJs from 'sql.js';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { TABLE_NAMES, TABLES } from '../../../../../workers/reshape/tables/layout.ts';
import { CORPUS, corpusFiles, readCorpus } from '../../../../support/corpus.ts';
import { Oracle } from '../../../../support/oracles/libxml2.ts';
import { anyStore, useServer } from '../../../../support/server.ts';
import { download, examplesIn } from './support.ts';

const IMPORT =
  'mutation ($collection: String!, $xml: String) { importTables(collection: $collection, source: { xml: $xml }) { uri } }';
const DOCTYPE = '<!DOCTYPE shelf [<!ENTITY e "<b>bold</b> ]>"> <!ATTLIST book lang CDATA "en"> <!-- it\'s -->]>';
const DOCUMENTS = {
  "a'); DROP TABLE file; --": `<?xml version="1.0" standalone="yes"?><!--1-->${DOCTYPE}<?p a>b?><shelf>
    <book lang="ko"><title>흙 😀</title>&e; tail<![CDATA[<&]]></book><book><title>Dune</title><?q?></book></shelf><!--2-->`,
  'b.xml': `${DOCTYPE}<shelf><book><title t="a&#9;&#13;&#10;'">');\n.quit\n\\.\n\\N\\ :x&#13;\n$$</title></book></shelf>`,
  'c.xml': '<p:a xmlns:p="urn:p" xmlns="urn:d" p:x="" xml:lang="de"><b xmlns=""><p:c xmlns:p="urn:q"/></b><c/></p:a>',
  'long.xml': `<a xmlns:p="urn:p">${'<b p:c="1"><d>text</d></b>'.repeat(4000)}</a>`,
};

function canonical(content) {
  const oracle = new Oracle(content);
  const text = oracle.document.canonicalizeToString({ withComments: true });
  oracle.dispose();
  return text;
}

/** Each loads SQL into a new database, which can then be queried, or dumped in the form that its own tools use. */
const ENGINES = {
  async SQLite(sql) {
    const database = new (await initSqlJs()).Database();
    database.exec(sql);
    const query = async (select) => database.exec(select)[0]?.values ?? [];
    const dumpOf = (table) =>
      query(
        `SELECT 'INSERT INTO ${table} VALUES(' || ${Object.keys(TABLES[table])
          .map((name) => `quote(${name})`)
          .join(" || ',' || ")} || ');' FROM ${table} ORDER BY rowid * 7919 % 1009`,
      );
    return {
      query,
      dump: async () => (await Promise.all(TABLE_NAMES.map(dumpOf))).flat(2).join('\n'),
      close: () => database.close(),
    };
  },
  async PostgreSQL(sql) {
    const database = new PGlite();
    await database.exec(sql);
    const dumpOf = async (table) =>
      `COPY public.${table} FROM stdin;\n${await (await database.query(`COPY ${table} TO '/dev/blob'`)).blob.text()}\\.\n`;
    return {
      query: async (select) => (await database.query(select, [], { rowMode: 'array' })).rows,
      dump: async () => (await Promise.all(TABLE_NAMES.map(dumpOf))).join(''),
      close: () => database.close(),
    };
  },
};

const server = useServer(anyStore);
const exported = async (collection) => (await download(server, collection, 'tables.sql')).text();
let copies = 0;
async function expectRoundTrip(dump, documents) {
  const collection = `copy-${copies++}`;
  expect((await server.data(IMPORT, { collection, xml: dump })).importTables).toHaveLength(
    Object.keys(documents).length,
  );
  for (const [uri, content] of Object.entries(documents))
    expect(canonical((await server.document(collection, uri, 'xml')).xml), uri).toBe(canonical(content));
  return collection;
}

let sql;
beforeAll(async () => {
  await server.put('original', DOCUMENTS);
  sql = await exported('original');
});

describe.each(Object.keys(ENGINES))('%s', (name) => {
  let engine;
  beforeAll(async () => {
    engine = await ENGINES[name](sql);
  });
  afterAll(() => engine.close());

  it('gives back the same documents', async () => {
    const collection = await expectRoundTrip(await engine.dump(), DOCUMENTS);
    expect((await server.document(collection, Object.keys(DOCUMENTS)[0], 'xml')).xml).toContain(
      `<!--1-->\n${DOCTYPE}\n<?p`,
    );
  });

  it('stores a DTD or a tag only once, however many documents have it', async () => {
    const counts = "SELECT (SELECT count(*) FROM dtd), (SELECT count(*) FROM tag WHERE name IN ('title', 'd'))";
    expect((await engine.query(counts)).flat().map(Number)).toEqual([1, 2]);
  });

  it("answers the manual's SQL as XPath does", async () => {
    const queries = examplesIn('sql');
    expect(queries).toHaveLength(3);
    for (const query of queries) {
      const expected = await server.texts('original', /^-- (.*)/.exec(query)[1]);
      expect(expected).not.toEqual([]);
      expect((await engine.query(query)).flat(), query).toEqual(expected);
    }
  });
});

it.skipIf(spawnSync('sqlite3', ['-version']).error)('goes through the sqlite3 shell, with a column added', async () => {
  const input = `${sql}ALTER TABLE content ADD COLUMN mine NUMERIC(4, 2);\n.dump\n`;
  await expectRoundTrip(execFileSync('sqlite3', ['-bail'], { input, encoding: 'utf8', maxBuffer: 1 << 26 }), DOCUMENTS);
});

it('keeps a reference to an entity that it could not read', async () => {
  const xml = '<!DOCTYPE a PUBLIC "p" "a.dtd">\n<a b="&x;">&y; &amp;z;</a>\n';
  await server.put('unread', { a: xml });
  await server.data(IMPORT, { collection: 'unread-copy', xml: await exported('unread') });
  expect((await server.document('unread-copy', 'a', 'xml')).xml).toBe(xml);
});

it.each([
  ["content VALUES (1, 99, 98, 'x', NULL);", 'has no element 98'],
  ["content VALUES (9, 99, 1, 'x', NULL);", 'no file 9'],
  ["content VALUES (1, 1, 1, 'x', NULL);", 'used twice'],
  ['content VALUES (1, 99, 1, char(0), NULL);', 'U+0000'],
  ['content VALUES (1, 99, 1, NULL, NULL);', 'cannot be NULL'],
  ['element VALUES (1, 99, NULL, 1, NULL);', 'second root'],
  ['element VALUES (1, 99, 99, 1, NULL);', 'cycle'],
  ['element VALUES (1, 99, 1, 1, NULL);', 'parent_tag_id'],
  ["attr_content VALUES (1, 99, 1, 1, 'x', NULL);", 'twice'],
  ["xmlns VALUES (1, 99, 1, NULL, 'urn:x');", 'no namespace'],
  ["xmlns VALUES (1, 98, 1, 'p', 'urn:x'), (1, 99, 1, 'p', 'urn:y');", 'declares p twice'],
  ["dtd VALUES (9, 'a', NULL, char(56320), NULL);", 'U+DC00'],
  ["comment VALUES (1, 99, 1, '--><b/><!--');", 'comment cannot'],
  ['tag VALUES (9, 1, 1, NULL, \'b c="d"\', NULL);', 'not an XML name'],
  ["dtd VALUES (9, 'a', NULL, NULL, ']><?p ');", 'ends the DOCTYPE early'],
  ["file (file_id, uri) VALUES (9, 'empty');", 'no root element'],
  ["comment VALUES (1, 99, 1, 'cut", 'cut short'],
])('refuses %s and stores nothing', async (addition, cause) => {
  await server.put('small', { a: '<a b="c"/>' });
  const failure = await server.failure(IMPORT, {
    collection: 'refused',
    xml: `${await exported('small')}INSERT INTO ${addition}`,
  });
  expect(failure).toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining(cause),
    line: expect.any(Number),
  });
  expect(await server.data('{ collection(name: "refused") { name } }')).toEqual({ collection: null });
});

it('refuses a file that ends between two statements', async () => {
  const xml = sql.slice(0, sql.lastIndexOf('INSERT'));
  expect((await server.failure(IMPORT, { collection: 'refused', xml })).message).toContain('COMMIT is missing');
});

it.skipIf(!CORPUS)('takes every real document through SQLite and back', async () => {
  const documents = Object.fromEntries(corpusFiles('real').map((file) => [file, readCorpus(file)]));
  await server.put('real', documents);
  // libxml2 reads a few Shift_JIS codes differently from an upload, so it gets the decoded text.
  for (const uri of Object.keys(documents))
    documents[uri] = (await server.document('real', uri, 'xml')).xml.replace(
      /^(<\?xml[^>]*) encoding=(["']).*?\2/,
      '$1',
    );
  const engine = await ENGINES.SQLite(await exported('real'));
  await expectRoundTrip(await engine.dump(), documents);
  engine.close();
});
