import { describe, expect, it, vi } from 'vitest';
import { bearer, codesOf, createKey, send } from '../../../../support/http.ts';
import { clientAt, openShop } from '../../../../support/models.ts';
import { anyStore, onEachStore, TestServer, useServer } from '../../../../support/server.ts';
import { openCase } from './support.ts';

const BOOKS = `
  enum State { NEW @value(is: "brand new") used }
  type Book @from(collection: "§", xpath: "/book") {
    isbn: String @xpath(select: "@isbn")
    title: String!
    price: Decimal
    currency: String @xpath(select: "price/@currency")
    weight: Float
    sold: Boolean
    at: DateTime
    state: State
    city: String @xpath(select: "publisher/address/city")
    editor: Person
    tags: [String!]! @xpath(select: "tag")
    authors: [String!]! @xpath(select: "author/name")
    blurb: Markup
    subject: String @xpath(select: "field[@tag = '650']/sub[@code='a']")
    loud: String @xpath(select: "upper-case(title)")
  }
  type Person { name: String! born: Int }`;
const UPDATE = 'mutation ($id: ID!, $set: BookPatch!) { updateBook(id: $id, set: $set) { id } }';

const PRODUCTS = `type Product @from(collection: "§", xpath: "/products/product") { code: String! @key title: String stock: Int }`;
const CATALOGUE = '<products>\n\t<product code="oak">\n\t\t<title>Oak</title>\n\t</product> <!-- last -->\n</products>';

onEachStore('typed mutations', (newStore) => {
  const server = useServer(newStore);

  it('create, change and delete an order', async () => {
    const shop = await openShop(server);
    const { createOrder } = await shop.data(`mutation {
      createOrder(uri: "a18.xml", input: { number: "A-18", lines: [{ sku: "oak", count: 1, price: "9.50" }] }) { id total } }`);
    const { id } = createOrder;
    const changed = await shop.data(
      `mutation ($id: ID!) {
        updateOrder(id: $id, set: { paid: true, buyer: { city: "Lyon" } }, ifVersion: 1) { paid _document { version } }
        addOrderLines(id: $id, input: [{ sku: "ash", count: 2, price: "4.00" }]) { id total lines { id product { title } } }
      }`,
      { id },
    );
    expect(changed).toMatchObject({
      updateOrder: { paid: true, _document: { version: 2 } },
      addOrderLines: {
        id,
        total: '17.5',
        lines: [{ product: { title: 'Oak plank' } }, { product: { title: 'Ash beam' } }],
      },
    });
    const [oak, ash] = changed.addOrderLines.lines.map((line) => line.id);
    expect(
      await shop.data(`mutation { deleteLine(id: "${oak}") updateLine(id: "${ash}", set: { count: 3 }) { count } }`),
    ).toEqual({
      deleteLine: oak,
      updateLine: { count: 3 },
    });
    expect((await server.document('orders', 'a18.xml', 'xml')).xml).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<order xmlns="urn:example:shop" number="A-18">
  <paid>true</paid>
  <buyer>
    <address>
      <city>Lyon</city>
    </address>
  </buyer>
  <line sku="ash" count="3">
    <price>4.00</price>
  </line>
</order>
`);
    expect(await shop.failure(`mutation { deleteLine(id: "${oak}") }`)).toMatchObject({ code: 'NOT_FOUND' });
    expect(await shop.failure(`mutation { deleteOrder(id: "${ash}") }`)).toMatchObject({ code: 'BAD_USER_INPUT' });
    expect(await shop.failure(`mutation { deleteOrder(id: "${id}", ifVersion: 1) }`)).toMatchObject({
      code: 'CONFLICT',
    });
    await shop.data(`mutation { deleteOrder(id: "${id}") }`);
    expect(await server.document('orders', 'a18.xml', 'uri')).toBeNull();
  });

  it('never replace a document by creating one', async () => {
    const { api, xml } = await openCase(server, BOOKS);
    const create = (title) =>
      api.request(`mutation { createBook(uri: "a.xml", input: { title: "${title}" }) { title } }`);
    const replies = await Promise.all(['a', 'b', 'c'].map(create));
    expect(replies.flatMap(codesOf)).toEqual(['CONFLICT', 'CONFLICT']);
    expect(await xml()).toContain(`<title>${replies.find(({ errors }) => !errors).data.createBook.title}</title>`);
    const unnamed = 'createBook(input: { title: "t" }) { _document { uri } }';
    const { a, b } = await api.data(`mutation { a: ${unnamed} b: ${unnamed} }`);
    expect(a).not.toEqual(b);
  });

  it('lose none of the changes that two servers make to one document at once', async () => {
    const { api, name, ids, version } = await openCase(server, BOOKS, { 'a.xml': '<book><title>T</title></book>' });
    const [id] = await ids('{ books { nodes { id } } }');
    const second = await new TestServer().start(server.settings);
    const clients = [api, clientAt(second, `models/${name}`)];
    const tags = Array.from({ length: 12 }, (_, index) => `t${index}`);
    const edit = `mutation { editDocument(collection: "${name}", uri: "a.xml", edits: [{ insert: { target: { xpath: "/*" }, position: LAST, xml: "<x/>" } }]) { applied } }`;
    await Promise.all([
      ...tags.map((tag, index) =>
        clients[index % 2].data(`mutation { addBookTags(id: "${id}", input: ["${tag}"]) { id } }`),
      ),
      ...tags.slice(0, 4).map(() => server.data(edit)),
    ]).finally(() => second.close());
    expect((await api.data('{ books { nodes { tags } } }')).books.nodes[0].tags.sort()).toEqual(tags.toSorted());
    expect(await version()).toBe(17);
    const guarded = (city) =>
      api.request(`mutation { updateBook(id: "${id}", ifVersion: 17, set: { city: "${city}" }) { id } }`);
    expect((await Promise.all(['a', 'b', 'c'].map(guarded))).flatMap(codesOf)).toEqual(['CONFLICT', 'CONFLICT']);
  });

  it('work on the records of one document, through a draft', async () => {
    await server.put('stock', { 'a.xml': CATALOGUE.replace('<!--', '<product code="elm"/> <!--') });
    const api = clientAt(server, 'collections/stock');
    const { createProduct } = await api.data(
      'mutation { createProduct(input: { code: "ash", title: "Ash" }) { id code _document { uri } } }',
    );
    expect(createProduct).toMatchObject({ code: 'ash', _document: { uri: 'a.xml' } });
    await api.data(`mutation { updateProduct(id: "${createProduct.id}", set: { title: "Ash & co" }) { id } }`);
    expect((await api.data('{ products { nodes { title } } }')).products.nodes).toEqual([
      { title: 'Oak' },
      { title: null },
      { title: 'Ash & co' },
    ]);
    await api.data(`mutation { deleteProduct(id: "${createProduct.id}") }`);
    expect(await server.texts('stock', '//@code')).toEqual(['oak', 'elm']);
  });
});

describe('an update', () => {
  const server = useServer(anyStore);
  const updated = async (before, set) => {
    const opened = await openCase(server, BOOKS, { 'a.xml': before });
    const [id] = await opened.ids('{ books { nodes { id } } }');
    return { ...opened, id, reply: await opened.api.request(UPDATE, { id, set }) };
  };
  const book = (content, tag = '') => `<book${tag}>${content}</book>`;

  it.each([
    [
      'keeps the quotes of an attribute',
      book('', " isbn = '1' "),
      { isbn: `'"<&\n` },
      book('', " isbn = '&apos;&quot;&lt;&amp;&#10;' "),
    ],
    [
      'escapes text',
      book('<title/>'),
      { title: '</title>]]>&amp;\r' },
      book('<title>&lt;/title&gt;]]&gt;&amp;amp;&#13;</title>'),
    ],
    [
      'keeps a comment beside a value',
      book('<price> <!--net-->9<?p?> </price>'),
      { price: '10' },
      book('<price><!--net-->10<?p?></price>'),
    ],
    [
      'changes only the first of several',
      book('<title>a</title><title>b</title>'),
      { title: 'c' },
      book('<title>c</title><title>b</title>'),
    ],
    ['sets the attribute that a name finds', book('', ' sold="0"'), { sold: true }, book('', ' sold="true"')],
    [
      'writes values as XML Schema does',
      book(''),
      { weight: 1e-7, at: '2026-03-01 09:30', state: 'NEW' },
      book('<weight>0.0000001</weight><at>2026-03-01T09:30:00Z</at><state>brand new</state>'),
    ],
    [
      'follows the order of the model',
      book('<title/><x/><tag/>'),
      { blurb: { text: 'b' }, sold: true },
      book('<title/><sold>true</sold><x/><tag/><blurb>b</blurb>'),
    ],
    [
      'copies tabs and CRLF',
      book('\r\n\t<title/> <!--a-->\r\n\t<!--b-->\r\n\t<tag/>\r\n'),
      { editor: { name: 'N' } },
      book('\r\n\t<title/> <!--a-->\r\n\t<editor>\r\n\t\t<name>N</name>\r\n\t</editor>\r\n\t<!--b-->\r\n\t<tag/>\r\n'),
    ],
    [
      'indents inside an empty element',
      book('\n   <publisher/>\n'),
      { city: 'C' },
      book('\n   <publisher>\n      <address>\n         <city>C</city>\n      </address>\n   </publisher>\n'),
    ],
    ['adds no white space to prose', book('a <title/> b'), { sold: true }, book('a <title/> b<sold>true</sold>')],
    [
      'removes the line of what it removes',
      book('\n\n  <price/>\n  <sold/>\n  <!--c-->\n  <at/> <!--d-->\n', ' isbn="1"'),
      { price: null, sold: null, isbn: null, at: null },
      book('\n\n  <!--c-->\n   <!--d-->\n'),
    ],
    [
      'makes nothing in order to remove from it',
      book(''),
      { editor: { born: null }, city: null, currency: null },
      book(''),
    ],
    [
      'keeps the items that stay in a list',
      book('<tag n="1">a</tag><tag n="2">b</tag><tag n="3">c</tag>'),
      { tags: ['z', 'a', 'c', 'd'] },
      book('<tag>z</tag><tag n="1">a</tag><tag n="3">c</tag><tag>d</tag>'),
    ],
    [
      'repeats the element that repeats',
      book('<author><name>a</name></author><author><name>b</name></author>'),
      { authors: ['b', 'c'] },
      book('<author><name>b</name></author><author><name>c</name></author>'),
    ],
    [
      'makes what a predicate asks for',
      book('<field tag="245"/>'),
      { subject: 'Oaks' },
      book('<field tag="245"/><field tag="650"><sub code="a">Oaks</sub></field>'),
    ],
    [
      'takes the content of Markup',
      book('<blurb n="1">a</blurb>'),
      { blurb: { xml: 'a <b>b</b>' } },
      book('<blurb n="1">a <b>b</b></blurb>'),
    ],
    [
      'takes Markup as it is read',
      book('<blurb n="1" m="2">a</blurb>'),
      { blurb: { xml: '<blurb xmlns:x="urn:x" n="3"><x:b/></blurb>' } },
      book('<blurb n="3" xmlns:x="urn:x"><x:b/></blurb>'),
    ],
    [
      'leaves a default namespace where it must',
      '<book><publisher xmlns:p="urn:p"/><p:editor xmlns:p="urn:p"/></book>',
      { editor: { born: 1 } },
      '<book><publisher xmlns:p="urn:p"/><p:editor xmlns:p="urn:p"><p:born>1</p:born></p:editor></book>',
    ],
  ])('%s', async (_, before, set, after) => {
    const { reply, xml } = await updated(before, set);
    expect(reply.errors).toBeUndefined();
    expect(await xml()).toBe(after);
  });

  it('makes no version if the document has those values already', async () => {
    const before = book(
      '<title>a <i>b</i></title><price>9.50</price><sold>1</sold><at>2026-01-01T01:00:00+01:00</at><blurb>x</blurb>',
    );
    const set = {
      title: 'a b',
      price: '9.5',
      sold: true,
      at: '2026-01-01T00:00:00Z',
      blurb: { xml: '<blurb>x</blurb>' },
    };
    const { reply, version } = await updated(before, set);
    expect([reply.errors, await version()]).toEqual([undefined, 1]);
  });

  it.each([
    [{ title: null }, 'set.title', 'cannot be null'],
    [{ editor: { born: 1 } }, 'set.editor.name', 'requires it'],
    [{ tags: ['a', 'b\0'] }, 'set.tags[1]', 'U+0000'],
    [{ city: '\ud800' }, 'set.city', 'U+D800'],
    [{ blurb: { xml: '</blurb><sold>1</sold><blurb>' } }, 'set.blurb', 'nothing is open'],
    [{ price: null, currency: 'EUR' }, 'set.price', 'set.currency'],
  ])('refuses %j, and writes nothing', async (set, field, words) => {
    const { reply, version } = await updated(book('<title/><price>1</price>'), { isbn: 'new', ...set });
    const [{ message, extensions }] = reply.errors;
    expect(extensions).toMatchObject({ code: 'INVALID_EDIT', violations: [{ field }] });
    expect(message).toContain(words);
    expect(await version()).toBe(1);
  });

  it('is refused in a GET request, which any page could cause', async () => {
    const { name, id, version } = await updated(book(''), {});
    const query = encodeURIComponent(`mutation { deleteBook(id: "${id}") }`);
    const { status } = await send(server, 'GET', `/models/${name}/graphql?query=${query}`, {
      'apollo-require-preflight': '1',
    });
    expect([status, await version()]).toEqual([405, 1]);
  });

  it('offers no field that is computed, and writes nothing if its selection is refused', async () => {
    const { reply, api, id, version } = await updated(book(''), { loud: 'A' });
    expect(reply.errors[0].message).toContain('"loud" is not defined');
    await api.failure(`mutation { updateBook(id: "${id}", set: { sold: true }) { tags(first: -1) } }`);
    expect(await version()).toBe(1);
  });
});

describe('a new record', () => {
  const server = useServer(anyStore);
  const create = (args = '') =>
    `mutation { createProduct(${args} input: { code: "ash", stock: 2 }) { code _document { uri } } }`;

  it('follows the others, and is written like them', async () => {
    const { api, xml } = await openCase(server, PRODUCTS, { 'a.xml': CATALOGUE });
    await api.data(create());
    expect(await xml()).toBe(
      CATALOGUE.replace('-->', '-->\n\t<product code="ash">\n\t\t<stock>2</stock>\n\t</product>'),
    );
  });

  it('starts a document that later ones share', async () => {
    const { api, name } = await openCase(server, PRODUCTS);
    await Promise.all([1, 2, 3].map(() => api.data(create())));
    expect(await server.string(name, 'count(/products/product)', 'uri: "products.xml"')).toBe('3');
  });

  it('needs a URI if several documents hold records', async () => {
    const model = PRODUCTS.replace('/products/product', '//product');
    const { api, xml } = await openCase(server, model, {
      'a.xml': CATALOGUE,
      'b.xml': CATALOGUE,
      'c.xml': '<product code="c"/>',
    });
    expect(await api.failure(create())).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('`uri`'),
    });
    expect(await api.failure(create('uri: "c.xml"'))).toMatchObject({ code: 'CONFLICT' });
    expect(await api.failure(create('uri: "b.xml", ifVersion: 2'))).toMatchObject({ code: 'CONFLICT' });
    expect(await api.data(create('uri: "b.xml"'))).toEqual({
      createProduct: { code: 'ash', _document: { uri: 'b.xml' } },
    });
    await api.data(create('uri: "d.xml"'));
    expect(await xml('d.xml')).toMatch(/<products>\s*<product code="ash">/);
  });

  it.each([
    ['<all><list><product code="a"><parts><product code="b"/></parts></product></list></all>', '/all/list'],
    ['<product code="a"><product code="b"><product code="c"/></product></product>', '/product'],
  ])('goes beside the outermost records of %s', async (xml, parent) => {
    const { api, name } = await openCase(server, PRODUCTS.replace('/products/product', '//product'), { 'a.xml': xml });
    for (const uri of ['uri: "a.xml"', 'uri: "b.xml"']) {
      await api.data(create(uri));
      expect(await server.string(name, `string(${parent}/product[last()]/@code)`, uri)).toBe('ash');
    }
  });

  it('is refused by a document of another kind', async () => {
    const { api, version } = await openCase(server, PRODUCTS, { 'a.xml': '<other/>' });
    expect((await api.failure(create('uri: "a.xml"'))).message).toContain('root element is other');
    expect((await api.data(create())).createProduct._document.uri).toBe('products.xml');
    expect(await version()).toBe(1);
  });
});

describe('keys', () => {
  const server = useServer(anyStore);

  it('need the write role in the collection, and the read role in all that the selection reaches', async () => {
    const shop = await openShop(server);
    const { id } = (await shop.data('{ order(number: "A-1") { id } }')).order;
    const keys = {
      reader: await createKey(server, 'read'),
      elsewhere: await createKey(server, 'write', ['catalogue']),
      clerk: await createKey(server, 'write', ['orders']),
    };
    const codesFor = async (key, mutation) => {
      const headers = { 'content-type': 'application/json', ...bearer(keys[key]) };
      return codesOf(
        await send(
          server,
          'POST',
          '/models/shop/graphql',
          headers,
          JSON.stringify({ query: `mutation { ${mutation} }` }),
        ),
      );
    };
    await vi.waitFor(
      async () => expect(codesOf(await shop.request('{ __typename }'))).toEqual(['UNAUTHENTICATED']),
      10_000,
    );
    const update = (selection) => `updateOrder(id: "${id}", ifVersion: 1, set: { paid: false }) { ${selection} }`;
    for (const mutation of [update('id'), `deleteOrder(id: "${id}")`, 'createOrder(input: { number: "B" }) { id }'])
      for (const key of ['reader', 'elsewhere']) expect(await codesFor(key, mutation)).toEqual(['FORBIDDEN']);
    expect(await codesFor('clerk', update('lines { product { title } }'))).toEqual(['FORBIDDEN']);
    expect(await codesFor('clerk', update('paid'))).toEqual([]);
  });
});
