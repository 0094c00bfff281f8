// Stores models, and queries their APIs.

import { Client } from './server.ts';

export const PUT_MODEL =
  'mutation ($name: String!, $source: String!) { putModel(name: $name, source: $source) { name } }';

/** A client of the API at `route`, such as `models/shop` or `collections/orders`. */
export function clientAt(server, route) {
  return Object.defineProperty(new Client(), 'url', { get: () => `${server.url}/${route}` });
}

export async function putModel(server, name, source) {
  await server.data(PUT_MODEL, { name, source });
  return clientAt(server, `models/${encodeURIComponent(name)}`);
}

export const SHOP = `
  extend schema @namespace(prefix: "s", uri: "urn:example:shop")

  "What a buyer has asked for."
  type Order @from(collection: "orders", xpath: "/s:order") {
    number: String! @key
    placed: Date
    paid: Boolean
    total: Decimal @xpath(select: "sum(s:line/(xs:decimal(s:price) * xs:integer(@count)))")
    buyer: Party
    lines: [Line!]! @xpath(select: "s:line")
    note: Markup @search(boost: 2)
  }

  type Party {
    name: String @search
    city: String @xpath(select: "s:address/s:city")
  }

  type Line {
    sku: String!
    count: Int!
    price: Decimal!
    product: Product @link(from: "sku", to: "code")
  }

  type Product @from(collection: "catalogue", xpath: "//product") {
    code: String! @key
    title: String
  }`;

const line = ([sku, count, price]) => `<line sku="${sku}" count="${count}"><price>${price}</price></line>`;
export const orderXml = (number, placed, name, city, lines, rest = '') =>
  `<order xmlns="urn:example:shop" number="${number}"><placed>${placed}</placed><buyer><name>${name}</name>` +
  `<address><city>${city}</city></address></buyer>${lines.map(line).join('')}${rest}</order>`;

/** Stores three orders and their products, and gives a client of the model `shop`. */
export async function openShop(server) {
  await server.put('catalogue', {
    'all.xml':
      '<products><product code="oak"><title>Oak plank</title></product><product code="ash"><title>Ash beam</title></product></products>',
  });
  const note = '<note>Use <b lang="en">birch</b> &amp; glue<!--why--></note>';
  await server.put('orders', {
    'a1.xml': orderXml(
      'A-1',
      '2026-01-05+02:00',
      'Zoë Birch',
      'Graz',
      [
        ['oak', 2, '9.50'],
        ['ash', 6, '0.10'],
      ],
      '<paid>1</paid>',
    ),
    'a2.xml': orderXml('A-2', '2026-03-01', 'Ärne', 'Cork', [['elm', 1, '0.20']], `<paid>false</paid>${note}`),
    'a3.xml': orderXml('A-3', '2026-03-09', 'Bo', 'Graz', []),
  });
  return putModel(server, 'shop', SHOP);
}
