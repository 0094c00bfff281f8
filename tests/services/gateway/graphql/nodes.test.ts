import { beforeAll, expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';

const PAPER = `<paper>
  <head><title><kor_title>색인</kor_title><eng_title>Index</eng_title></title><author id="a1" role='main'/><abstract/></head>
  <body><chapter>one</chapter><!--note--><chapter>two</chapter>between<chapter>three</chapter></body>
  <ref/>
</paper>`;
const MIXED = `<!DOCTYPE r [<!ENTITY e "x<b>y</b>"><!ATTLIST i unit CDATA "kg">]><?top?>
<r xmlns="urn:d" xmlns:p="urn:p" xmlns:unused="urn:u" xmlns:t="urn:t"><p:a kind="t:Code" xml:lang="en"><c/>1<!--2--><?go 3?>4</p:a><i>&e;&amp;</i><p:a xmlns:p="urn:other"/></r>`;

onEachStore('nodes', (newStore) => {
  const server = useServer(newStore);
  const first = async (xpath, fields, collection = 'paper') =>
    (await server.select(collection, xpath, `nodes { ${fields} }`)).nodes[0];
  beforeAll(() => Promise.all([server.put('paper', { p: PAPER }), server.put('mixed', { m: MIXED })]));

  it('labels the elements as the OETID paper does', async () => {
    const { nodes } = await server.select('paper', '//*', 'nodes { name oetid level }');
    expect(nodes.map(({ name, oetid, level }) => `${name} ${oetid} ${level}`)).toEqual([
      'paper 11 0',
      'head 1111 1',
      'title 111111 2',
      'kor_title 11111111 3',
      'eng_title 11111121 3',
      'author 111121 2',
      'abstract 111131 2',
      'body 1121 1',
      'chapter 112111 2',
      'chapter 112122 2',
      'chapter 112133 2',
      'ref 1131 1',
    ]);
    const found = await server.document(
      'paper',
      'p',
      'root { name } a: node(oetid: "112122") { text } b: node(oetid: "112121") { text } c: node(oetid: "?") { text }',
    );
    expect(found).toEqual({ root: { name: 'paper' }, a: { text: 'two' }, b: null, c: null });
  });

  it('goes to parents, ancestors, siblings and children', async () => {
    expect(
      await first(
        '//chapter[2]',
        'parent { name } ancestors { name } previousSibling { text } nextSibling(sameName: true) { text } document { uri }',
      ),
    ).toEqual({
      parent: { name: 'body' },
      ancestors: [{ name: 'paper' }, { name: 'body' }],
      previousSibling: { text: 'one' },
      nextSibling: { text: 'three' },
      document: { uri: 'p' },
    });
    expect(
      await first('//body', 'previousSibling(sameName: true) { name } nextSibling { name } parent { parent { name } }'),
    ).toEqual({
      previousSibling: null,
      nextSibling: { name: 'ref' },
      parent: { parent: null },
    });
    expect(
      await first(
        '//head',
        'all: children { totalCount } children(name: "author") { nodes { attribute(name: "role") attributes { kind name text xml oetid level } } }',
      ),
    ).toEqual({
      all: { totalCount: 3 },
      children: {
        nodes: [
          {
            attribute: 'main',
            attributes: [
              { kind: 'ATTRIBUTE', name: 'id', text: 'a1', xml: 'id="a1"', oetid: null, level: 3 },
              { kind: 'ATTRIBUTE', name: 'role', text: 'main', xml: "role='main'", oetid: null, level: 3 },
            ],
          },
        ],
      },
    });
  });

  it('evaluates from a node, with the namespaces of the query that found it', async () => {
    const fields =
      'nodes { value(xpath: "d:c/following-sibling::text()") none: value(xpath: "d:none") select(xpath: "node()") { nodes { kind } } }';
    const { nodes } = await server.select('mixed', '/d:r/*[1]', fields, 'namespaces: [{ prefix: "d", uri: "urn:d" }]');
    expect(nodes).toEqual([
      {
        value: '1',
        none: null,
        select: { nodes: ['ELEMENT', 'TEXT', 'COMMENT', 'PROCESSING_INSTRUCTION', 'TEXT'].map((kind) => ({ kind })) },
      },
    ]);
  });

  it('gives markup that stands alone', async () => {
    expect(await first('/*/*[1]', 'xml name localName namespace', 'mixed')).toEqual({
      xml: '<p:a xmlns="urn:d" xmlns:p="urn:p" xmlns:t="urn:t" kind="t:Code" xml:lang="en"><c/>1<!--2--><?go 3?>4</p:a>',
      name: 'p:a',
      localName: 'a',
      namespace: 'urn:p',
    });
    expect((await first('//*:i', 'xml', 'mixed')).xml).toBe('<i xmlns="urn:d" unit="kg">x<b>y</b>&amp;</i>');
  });

  it('gives every kind of node a path that selects just it, and an id that finds it', async () => {
    const { nodes } = await server.select(
      'mixed',
      '/ | //node() | //@* | //*:c/namespace::*',
      'nodes { id path kind }',
    );
    expect(new Set(nodes.map((node) => node.kind)).size).toBe(7);
    for (const node of nodes) {
      expect((await server.select('mixed', node.path, 'nodes { id }')).nodes).toEqual([{ id: node.id }]);
      expect(await server.data('query ($id: ID!) { node(id: $id) { id path kind } }', node)).toEqual({ node });
    }
  });

  it('keeps ids through merges, and gives null once the document is replaced', async () => {
    const find = async (id) => (await server.data('query ($id: ID!) { node(id: $id) { text } }', { id })).node;
    await server.put('ids', { z: '<r><a>kept</a></r>' });
    const { id } = await first('//a', 'id', 'ids');
    for (let count = 0; count < 8; count++) await server.put('ids', { [count]: '<r/>' });
    await server.database.maintenance.idle();
    expect((await server.database.engine.currentState('ids')).segments.length).toBeLessThan(8);
    expect(await find(id)).toEqual({ text: 'kept' });
    await server.put('ids', { z: '<r><a>new</a></r>' });
    expect(await find(id)).toBeNull();
    expect((await server.failure('{ node(id: "nonsense") { id } }')).code).toBe('BAD_USER_INPUT');
  });

  it('reads the fields of a page of 1,000 nodes in a few tasks', async () => {
    await server.put('wide', { w: `<r>${'<i k="v">text</i>'.repeat(1000)}</r>` });
    // A merge in the background would be counted too.
    await server.database.maintenance.idle();
    const { pool } = server.database.engine;
    const before = pool.taskCount;
    const { nodes } = await server.select(
      'wide',
      '//i',
      'nodes { xml parent { oetid } attributes { text } }',
      'first: 1000',
    );
    expect(nodes).toEqual(
      Array(1000).fill({ xml: '<i k="v">text</i>', parent: { oetid: '11' }, attributes: [{ text: 'v' }] }),
    );
    expect(pool.taskCount - before).toBe(3);
  });
});
