import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { examplesOf } from '../../../examples/manual.ts';
import {
  ask,
  CLASHING_DOCUMENTS,
  draftOf,
  expectDraftToMatch,
  fieldsOf,
  rootFieldsOf,
  xpathOf,
} from '../../../support/drafts.ts';
import { anyStore, onEachStore, useServer } from '../../../support/server.ts';

const server = useServer(anyStore);
let collections = 0;

/** Stores the documents in one upload, in a new collection. */
async function drafted(...contents) {
  const collection = `c${collections++}`;
  const documents = Object.fromEntries(contents.map((content, index) => [`${index}.xml`, content]));
  await server.put(collection, documents);
  return expectDraftToMatch(server, collection, documents);
}

it('is as the manual shows it', async () => {
  const [upload, draft] = examplesOf('docs/drafts.md');
  await server.data(upload.code);
  expect((await draftOf(server, 'shop')).source).toBe(draft.code);
});

describe('the type of a value', () => {
  it.each([
    ['Int', '0', '-12', ' 2147483647\n', '-2147483648'],
    ['Decimal', '1', '2147483648'],
    ['Decimal', '3', '-0.50', '12345678901234567890.1'],
    ['Float', '1', '2.5', '6.02e23', '1E-9'],
    ['Boolean', 'true', 'false'],
    ['Date', '2024-02-29', '2026-01-01+02:00'],
    ['DateTime', '2026-01-01T09:30:00Z', '2026-01-01T23:30:00.5-05:00', '2026-01-01T00:00:00'],
    ['Int', '<![CDATA[4]]>', '1<!-- and -->2', '&#55;'],
    ...['007', '+1', '-0', '00.5', '1.', '.5', '1,5', '12E3', '1e+999', 'n/a'].map((odd) => ['String', '1', odd]),
    ['Int', '1', '', ' '],
    ['String', '', ''],
    ['String', 'true', '1'],
    ['String', '2026-01-01', '2026-02-30'],
    ['String', '2026-01-01', '2026-01-01T00:00:00Z'],
  ])('is %s for %j and %j', async (type, ...values) => {
    const model = await drafted(...values.map((value) => `<box><size>${value}</size></box>`));
    expect(fieldsOf(model, 'Box')).toEqual([`size: ${type}`]);
  });

  it('is String for digits that are a label', async () => {
    const model = await drafted('<app id="1" version="1.10"><zipCode>8010</zipCode><users>3</users></app>');
    expect(fieldsOf(model, 'App')).toEqual(['appId: String', 'version: String', 'zipCode: String', 'users: Int']);
  });

  it('is decided by one value among thousands', async () => {
    const rows = Array.from(
      { length: 9000 },
      (_, row) => `<row><n>${row === 7777 ? '007' : row}</n><m>${row}</m></row>`,
    );
    await server.put('many', { 'rows.xml': `<rows>${rows.join('')}</rows>` });
    expect(fieldsOf(await draftOf(server, 'many'), 'Row')).toEqual(['n: String', 'm: Int']);
  });
});

it('makes lists, objects and Markup, and puts attributes beside the text that they qualify', async () => {
  const model = await drafted(`<order id="7">
    <total currency="EUR">9.50</total>
    <buyer><name>Ana</name></buyer>
    <tags kind="wood"><tag>oak</tag></tags>
    <line sku="a">2</line><line sku="b">3</line>
    <category>x</category><category>y</category>
    <note>Handle <b>with</b> care</note>
    <box width="3"/>
  </order>`);
  expect(fieldsOf(model, 'Order')).toEqual([
    'orderId: String',
    'total: Decimal',
    'totalCurrency: String',
    'buyer: Buyer',
    'tags: [String]',
    'tagsKind: String',
    'lines: [Line]',
    'categories: [String]',
    'note: Markup',
    'box: Box',
  ]);
  expect(fieldsOf(model, 'Line')).toEqual(['value: Int', 'sku: String']);
  expect(rootFieldsOf(model)).toEqual(['order', 'orders']);
});

it.each([
  [['products'], '<catalogue><product><n>1</n></product><product><n>2</n></product></catalogue>'],
  [['books'], '<books><book><n>1</n></book></books>'],
  [['rows'], '<data><row a="1"/><row a="2"/></data>'],
  [['lines', 'order', 'orders'], '<order id="1"><line><n>1</n></line><line><n>2</n></line></order>'],
  [['menus'], '<menu><name>Lunch</name><dish><n>1</n></dish><dish><n>2</n></dish></menu>'],
  [['series', 'seriesList'], '<series id="1"/>'],
  [['poems'], '<poem><line>a</line><line>b</line></poem>'],
  [['items', 'rssDocuments'], '<rss><channel><title>a</title><item><title>b</title></item></channel></rss>'],
  [['letters', 'memos'], '<memo>Hello <b>you</b></memo>', '<letter/>'],
])('lists %j from the root', async (expected, ...contents) => {
  expect(rootFieldsOf(await drafted(...contents))).toEqual(expected);
});

describe('names', () => {
  it('read as a person would write them', async () => {
    const names = [
      'IssueDate',
      'due-date',
      'UBLVersionID',
      'SHIP_TO',
      'a.b',
      '_hidden',
      'größe',
      'город',
      '名前',
      'URLs',
    ];
    const model = await drafted(
      `<PURCHASE-ORDER>${names.map((name) => `<${name}>x</${name}>`).join('')}</PURCHASE-ORDER>`,
    );
    expect([...model.types.get('PurchaseOrder').fields.keys()].join(' ')).toBe(
      'issueDate dueDate ublVersionId shipTo aB hidden grosse gorod mingQian urls',
    );
  });

  it('never clash with each other or with those of the API', async () => {
    const model = await drafted(`<node xmlns:dc="urn:dc" id="1" title="a" xml:id="x">
      <ID>2</ID><title>b</title><dc:title>c</dc:title><Title>d</Title><and>e</and><_document>f</_document>
      <date><day>1</day></date><purchase><n>1</n></purchase><purchaseOrder><n>1</n></purchaseOrder><__/>
    </node>`);
    const { fields } = model.types.get('NodeElement');
    expect(Object.fromEntries(Array.from(fields.values(), (field) => [xpathOf(field), field.name]))).toMatchObject({
      '@id': 'nodeElementIdAttribute',
      ID: 'nodeElementId',
      '@xml:id': 'xmlId',
      title: 'title',
      '@title': 'titleAttribute',
      'dc:title': 'dcTitle',
      Title: 'titleElement',
      and: 'nodeElementAnd',
    });
    expect([...model.types.keys()]).toEqual(['NodeElement', 'NodeDate', 'Purchase', 'NodePurchaseOrder']);
  });

  it('keep quotes in a namespace or a collection as text', async () => {
    const documents = { 'a.xml': `<a xmlns='urn:x:")\\' xmlns:xs="urn:other"><xs:b>1</xs:b></a>` };
    await server.put('say "a"', documents);
    expect(fieldsOf(await draftOf(server, 'say "a"'), 'A')).toEqual(['b: Int']);
    expect(await ask(server, encodeURIComponent('say "a"'), '{ aList { nodes { b } } }')).toEqual({
      aList: { nodes: [{ b: 1 }] },
    });
  });
});

it('reaches all of generated documents that come one by one', async () => {
  for (const contents of fc.sample(CLASHING_DOCUMENTS, { seed: 16, numRuns: 8 })) {
    const collection = `c${collections++}`;
    const documents = contents.map((content, index) => [`${index}.xml`, content]);
    for (const [uri, content] of documents) await server.put(collection, { [uri]: content });
    await expectDraftToMatch(server, collection, Object.fromEntries(documents));
  }
});

it('takes an empty item of a list of numbers as missing', async () => {
  expect(fieldsOf(await drafted('<box><size>1</size><size/></box>'), 'Box')).toEqual(['sizes: [Int]']);
});

it('can be written through', async () => {
  const xml = (total, item) =>
    `<order><total currency="EUR">${total}</total><tags><tag>a</tag><tag>b</tag></tags><item n="1">${item}</item><item n="2">y</item></order>`;
  await server.put('written', { 'a.xml': xml(1, 'x') });
  const input =
    '{ total: 2, totalCurrency: "EUR", tags: ["a", "b"], items: [{ n: 1, value: "x" }, { n: 2, value: "y" }] }';
  const { order } = await ask(
    server,
    'written',
    `mutation { order: createOrder(uri: "b.xml", input: ${input}) { items { id } } }`,
  );
  await ask(server, 'written', `mutation { updateItem(id: "${order.items[0].id}", set: { value: "z" }) { id } }`);
  const { nodes } = await server.select('written', '/order', 'nodes { xml }');
  expect(nodes[1].xml.replace(/>\s+</g, '><')).toBe(xml(2, 'z'));
});

it('leaves out the newest of an endless supply of names', async () => {
  const keys = Array.from({ length: 700 }, (_, key) => `<key${key}>1</key${key}>`);
  await server.put('endless', { 'old.xml': '<map><zebra>1</zebra></map>' });
  await server.put('endless', { 'new.xml': `<map>${keys.join('')}</map>` });
  const fields = fieldsOf(await draftOf(server, 'endless'), 'Map');
  expect([fields.length, fields.includes('zebra: Int')]).toEqual([500, true]);
});

onEachStore('the draft of a changing collection', (newStore) => {
  const changing = useServer(newStore);
  const edit = (collection, uri, edits) =>
    changing.data(
      `mutation { editDocument(collection: "${collection}", uri: "${uri}", edits: ${edits}) { document { version } } }`,
    );

  it('follows uploads, edits and deletions, and survives a restart', async () => {
    const fields = async () => fieldsOf(await draftOf(changing, 'books'), 'Book');
    await changing.put('books', {
      'a.xml': '<book><author>Ana</author><pages>9</pages></book>',
      'b.xml': '<book><pages>some</pages><secret>x</secret></book>',
    });
    expect(await fields()).toEqual(['author: String', 'pages: String', 'secret: String']);
    await changing.delete('books', 'b.xml');
    expect(await fields()).toEqual(['author: String', 'pages: Int']);
    await changing.put('books', { 'c.xml': '<book><author>Bo</author><author>Cy</author></book>' });
    await edit('books', 'a.xml', '[{ setValue: { target: { xpath: "//pages" }, value: "9.5" } }]');
    const reply = await ask(changing, 'books', '{ books { nodes { author authors pages } } }');
    expect(reply.books.nodes).toEqual([
      { author: 'Ana', authors: ['Ana'], pages: '9.5' },
      { author: 'Bo', authors: ['Bo', 'Cy'], pages: null },
    ]);
    const before = await fields();
    await changing.restart();
    expect(await fields()).toEqual(before);
  });

  it('forgets only what deleted documents alone showed, in a large segment', async () => {
    const sizeOf = (index) => ([5, 1500].includes(index) ? 'big' : index);
    const boxes = Array.from({ length: 3000 }, (_, index) => [
      `${index}.xml`,
      `<box><size>${sizeOf(index)}</size></box>`,
    ]);
    await changing.put('boxes', Object.fromEntries(boxes));
    const types = [];
    for (const uri of ['5.xml', '1500.xml', '0.xml']) {
      types.push(...fieldsOf(await draftOf(changing, 'boxes'), 'Box'));
      await changing.delete('boxes', uri);
    }
    expect(types).toEqual(['size: String', 'size: String', 'size: Int']);
  });

  it('takes no task while nothing changes', async () => {
    await changing.put('still', { 'a.xml': '<note><to>Ana</to></note>' });
    await draftOf(changing, 'still');
    const { pool } = changing.database.engine;
    const before = pool.taskCount;
    await draftOf(changing, 'still');
    await ask(changing, 'still', '{ __typename }');
    await ask(changing, 'still', '{ notes { totalCount } }');
    const afterFirst = pool.taskCount;
    await ask(changing, 'still', '{ notes { totalCount } }');
    expect([afterFirst - before, pool.taskCount - afterFirst]).toEqual([2, 1]);
  });

  it('catches up with an edit of a large document', async () => {
    await changing.put('large', {
      'log.xml': `<log>${'<line><text>one of many lines</text></line>'.repeat(30_000)}</log>`,
    });
    await ask(changing, 'large', '{ lines { totalCount } }');
    await edit(
      'large',
      'log.xml',
      '[{ setAttribute: { target: { xpath: "/log/line[1]" }, name: "level", value: "3" } }]',
    );
    await expect
      .poll(() => ask(changing, 'large', '{ lines(first: 1) { nodes { level } } }'), { timeout: 30_000 })
      .toEqual({ lines: { nodes: [{ level: 3 }] } });
  });

  it('says why a missing or empty collection has none', async () => {
    await changing.data('mutation { putCollection(name: "empty") { name } }');
    for (const [collection, reason] of [
      ['missing', 'there is no collection missing'],
      ['empty', 'store a document, or bind a schema'],
    ]) {
      const failure = await changing.failure(`{ draftModel(collection: "${collection}") }`);
      expect(failure).toMatchObject({ code: 'NOT_FOUND', message: expect.stringContaining(reason) });
    }
  });
});
