// Makes seeded random mutations, and the same changes to plain objects. The two must always read the same.

import { expect, it } from 'vitest';
import { seeded } from '../../../../../bench/random.js';
import { onEachStore, useServer } from '../../../../support/server.ts';
import { openCase, xsd } from './support.ts';

const MODEL = `
  extend schema @namespace(prefix: "s", uri: "urn:s") @namespace(prefix: "x", uri: "urn:x")
  type Order @from(collection: "§", xpath: "/s:orders/s:order") {
    lines: [Line!]! @xpath(select: "s:line")
    ref: String @xpath(select: "@x:ref")
    tags: [String!]! @xpath(select: "s:tags/s:tag")
    buyer: Party
    paid: Boolean
  }
  type Party { city: String @xpath(select: "s:address/s:city")  name: String }
  type Line { count: Int  sku: String @xpath(select: "@sku") }`;
const optional = (name, content, max = 1) =>
  `<xs:element name="${name}" minOccurs="0" maxOccurs="${max}">${content}</xs:element>`;
const value = (name, type, max) =>
  optional(name, `<xs:simpleType><xs:restriction base="xs:${type}"/></xs:simpleType>`, max);
const holding = (children, attributes = '') =>
  `<xs:complexType><xs:sequence>${children.join('')}</xs:sequence>${attributes}</xs:complexType>`;
const ORDER = holding(
  [
    value('paid', 'boolean'),
    optional('buyer', holding([value('name', 'string'), optional('address', holding([value('city', 'string')]))])),
    value('unmodelled', 'string'),
    optional('line', holding([value('count', 'nonNegativeInteger')], '<xs:attribute name="sku"/>'), 'unbounded'),
    optional('tags', holding([value('tag', 'string', 'unbounded')])),
  ],
  '<xs:anyAttribute processContents="skip"/>',
);
const SCHEMA = xsd(
  `<xs:element name="orders">${holding([optional('order', ORDER, 'unbounded')])}</xs:element>`,
  'targetNamespace="urn:s" elementFormDefault="qualified"',
);
const START = `<?keep this?>
<orders xmlns="urn:s">
  <!--one-->
  <order>
    <!--two-->
    <unmodelled>&#65; <![CDATA[<b>]]></unmodelled> <!--three-->
  </order>
</orders>`;
const KEPT =
  /^<\?keep this\?>\r?\n<orders xmlns="urn:s">\r?\n {2}<!--one-->.*<!--two-->.*<unmodelled>&#65; <!\[CDATA\[<b>]]><\/unmodelled> <!--three-->/s;
const TEXTS = ['a', 'b', '', ' a ', `'"`, '<x/>', ']]>', '&amp;', 'a\r\nb\t', '-->', 'é😀', '{$x}'];
const SELECTION = '{ id ref paid tags buyer { name city } lines { id sku count } }';

const newLine = ({ sku = null, count = null }) => ({ sku, count });
function patch(order, { buyer, lines, tags, ...values }) {
  Object.assign(order, values);
  if (tags !== undefined) order.tags = tags ?? [];
  if (lines !== undefined) order.lines = (lines ?? []).map(newLine);
  if (buyer === null) order.buyer = null;
  else if (buyer && (order.buyer || Object.values(buyer).some((one) => one !== null)))
    order.buyer = { name: null, city: null, ...order.buyer, ...buyer };
  return order;
}
const newOrder = (input) => patch({ ref: null, paid: null, tags: [], buyer: input.buyer ?? null, lines: [] }, input);

function randomMutation(random, orders) {
  const text = () => random.pick(TEXTS);
  const some = (makers) =>
    Object.fromEntries(
      Object.entries(makers).flatMap(([name, make]) =>
        random.chance(0.5) ? [[name, random.chance(0.25) ? null : make()]] : [],
      ),
    );
  const line = () => some({ sku: text, count: () => random.pick([0, 1, 2, 3, 4, 5, 6, -1]) });
  const fields = () =>
    some({
      ref: text,
      paid: () => random.chance(0.5),
      tags: () => random.times(0, 4, text),
      buyer: () => ({ name: text(), ...some({ name: text, city: text }) }),
      lines: () => random.times(0, 2, line),
    });
  const order = random.pick(orders);
  const own = random.pick(order.lines);
  const choices = [
    ['updateOrder', order, 'set', 'OrderPatch!', fields, (set) => patch(order, set)],
    ['updateOrder', order, 'set', 'OrderPatch!', fields, (set) => patch(order, set)],
    [
      'addOrderLines',
      order,
      'input',
      '[LineInput!]!',
      () => random.times(1, 2, line),
      (lines) => order.lines.push(...lines.map(newLine)),
    ],
    ['addOrderTags', order, 'input', '[String!]!', () => random.times(0, 2, text), (tags) => order.tags.push(...tags)],
    own && ['updateLine', own, 'set', 'LinePatch!', line, (set) => Object.assign(own, set)],
    own && ['deleteLine', own, '', '', () => {}, () => order.lines.splice(order.lines.indexOf(own), 1)],
    orders.length < 4 && [
      'createOrder',
      undefined,
      'input',
      'OrderInput!',
      fields,
      (input) => orders.push(newOrder(input)),
    ],
    order !== orders[0] && ['deleteOrder', order, '', '', () => {}, () => orders.splice(orders.indexOf(order), 1)],
  ];
  const [name, subject, argument, type, make, apply] = random.pick(choices.filter(Boolean));
  const id = subject ? `id: "${subject.id}"` : '';
  const query = argument
    ? `mutation ($given: ${type}) { ${name}(${id} ${argument}: $given) { id } }`
    : `mutation { ${name}(${id}) }`;
  return { query, given: make(), apply };
}

onEachStore('random typed mutations', (newStore) => {
  const server = useServer(newStore);

  it.each([
    ['with a schema', SCHEMA, START],
    ['without one, in a file with CRLF', undefined, START.replaceAll('\n', '\r\n')],
  ])('agree with plain objects, %s', async (title, schema, start) => {
    const random = seeded(Number(process.env.XYLEM_SEED ?? 1) + title.length + Number('mongodb' in server.settings));
    const { api, xml } = await openCase(server, MODEL, { 'a.xml': start }, schema);
    const read = async () => (await api.data(`{ orders { nodes ${SELECTION} } }`)).orders.nodes;
    let orders = await read();
    for (let step = 0; step < 60; step++) {
      const { query, given, apply } = randomMutation(random, orders);
      const label = `step ${step}: ${query} ${JSON.stringify(given)}`;
      const { errors } = await api.request(query, { given });
      if (schema && /"count":-1/.test(JSON.stringify(given)))
        expect(errors[0].extensions.violations[0].field, label).toMatch(/\.count$/);
      else {
        expect(errors, label).toBeUndefined();
        apply(given);
      }
      // The objects that were there before have their ids in the reference too, so those must not have changed.
      const actual = await read();
      expect(actual, label).toMatchObject(orders);
      orders = actual;
    }
    const text = await xml();
    expect(text).toMatch(KEPT);
    expect(text, 'no blank line is left').not.toMatch(/>\r?\n[ \t]*\r?\n/);
    if (!schema) expect(text, 'every line between tags ends alike').not.toMatch(/>\n/);
  });
});
