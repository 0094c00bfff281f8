// A document of XML 1.1, through everything that reads or writes one.

import { pino } from 'pino';
import initSqlJs from 'sql.js';
import { expect, it } from 'vitest';
import { verify } from '../../../../dist/services/database/backup/operations.js';
import { onEachStore, testSettings, useServer } from '../../../support/server.ts';
import { download } from './reshape/support.ts';

const XML = `<?xml version="1.1" encoding="ISO-8859-1"?>\x85<log xmlns:p="urn:p"\x85><p:line a="&#1;\x85">&#x1b;red\x85alert&#x85;&#1;&#13;
</p:line><plain xmlns:p="">ok</plain></log>`;
const LINE = '\x1bred\nalert\x85\x01\r\n';
const COMPOSE =
  'query ($composition: CompositionInput!) { compose(collection: "logs", composition: $composition) { xml } }';

onEachStore('XML 1.1', (newStore) => {
  const server = useServer(newStore);
  const composed = async (composition) => (await server.data(COMPOSE, { composition })).compose.xml;

  it('is queried and searched by its values, and comes back byte for byte', async () => {
    const bytes = Buffer.from(XML, 'latin1');
    await server.put('logs', { 'new.xml': bytes, 'old.xml': '<old a="\x85">\x80<![CDATA[\u2028]]></old>' });
    expect((await server.select('logs', '//p:line[@a = "\x01 "]', 'nodes { text path xml }')).nodes).toEqual([
      {
        text: LINE,
        path: '/log/p:line[1]',
        xml: '<p:line xmlns:p="urn:p" a="&#1;\n">&#x1b;red\nalert&#x85;&#1;&#13;\n</p:line>',
      },
    ]);
    const { search } = await server.data('{ search(collection: "logs", text: "\\"red alert\\"") { totalCount } }');
    expect(search.totalCount).toBe(1);
    const response = await download(server, 'logs', 'documents/new.xml');
    expect(Buffer.from(await response.arrayBuffer())).toEqual(bytes);
  });

  it('makes a composition XML 1.1 only if that needs it', async () => {
    expect(await composed({ template: '<c>{string(//plain)}{/old}</c>' })).toBe(
      '<c>ok<old a="\x85">\x80<![CDATA[\u2028]]></old></c>',
    );
    for (const [part, text] of [
      ['//p:line', LINE],
      ['string(//p:line)', LINE],
      ['//plain', 'ok'],
    ]) {
      const xml = await composed({ root: 'c', parts: [{ xpath: part }, { xpath: '/old' }] });
      expect(xml).toMatch(/^<\?xml version="1.1"\?><c>/);
      await server.put('composed', { c: xml });
      expect(await server.string('composed', 'concat(/c, //old/@a)')).toBe(`${text}\x80\u2028\x85`);
    }
  });

  it('takes a control character from a variable only into a template of 1.1', async () => {
    const variables = { v: '\x02' };
    const failure = await server.failure(COMPOSE, { composition: { template: '<c>{$v}</c>', variables } });
    expect(failure).toMatchObject({ code: 'BAD_USER_INPUT', message: expect.stringContaining('U+0002') });
    expect(await composed({ template: '<?xml version="1.1"?><c a="&#3;">{$v}</c>', variables })).toBe(
      '<?xml version="1.1"?><c a="&#x3;">&#x2;</c>',
    );
  });

  it('goes into SQL tables and back', async () => {
    const sql = await (await download(server, 'logs', 'tables.sql')).text();
    const database = new (await initSqlJs()).Database();
    database.exec(sql);
    expect(database.exec('SELECT value FROM content ORDER BY file_id, node_id')[0].values[0]).toEqual([LINE]);
    database.close();
    await server.data('mutation ($sql: String) { importTables(collection: "copy", source: { xml: $sql }) { uri } }', {
      sql,
    });
    const everything = '//text() | //@* | //namespace::*';
    expect(await server.texts('copy', everything)).toEqual(await server.texts('logs', everything));
  });

  it('stays XML 1.1 through edits, a restored version, merges and a new DTD, and verifies', async () => {
    const edit = `mutation ($value: String!) { editDocument(collection: "logs", uri: "new.xml",
      edits: [{ setValue: { target: { xpath: "//plain" }, value: $value } }]) { document { version } } }`;
    await server.data(edit, { value: '\x07\u2028' });
    expect(await server.texts('logs', '//plain')).toEqual(['\x07\u2028']);
    await server.data('mutation { restoreDocument(collection: "logs", uri: "new.xml", version: 1) { version } }');
    for (let index = 0; index < 10; index++) await server.put('logs', { [index]: '<old/>' });
    await server.database.maintenance.idle();
    expect((await server.database.engine.currentState('logs')).segments.length).toBeLessThan(8);
    const dtd = `${['log', 'p:line', 'plain', 'old']
      .map(
        (name) => `<!ELEMENT ${name} ANY>
      <!ATTLIST ${name} a CDATA "d" xmlns:p CDATA #IMPLIED>`,
      )
      .join('')}`;
    await server.data(
      `mutation ($dtd: String) { putSchema(name: "log", files: [{ uri: "log.dtd", xml: $dtd }]) { name }
        putCollection(name: "logs", schema: "log") { name } }`,
      { dtd },
    );
    await server.data(edit, { value: '\x85\x08' });
    expect(await server.string('logs', 'concat(/log/@a, /log)')).toBe(`d${LINE}\x85\x08`);
    await server.close();
    expect((await verify(testSettings(server.settings), pino({ level: 'silent' }))).faults).toEqual([]);
    await server.start();
  });
});
