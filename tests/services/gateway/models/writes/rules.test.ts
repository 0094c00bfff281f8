import { expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../../support/server.ts';
import { PUT_SCHEMA } from '../../../../support/stored-schemas.ts';
import { openCase } from './support.ts';

// No message has the name of a field in it.
const RULES = `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern>
  <rule context="order">
    <let name="pieces" value="sum(.//@count)"/>
    <assert id="dated" test="not(paid = 'true') or placed">Money needs a day.</assert>
    <assert id="small" test="$pieces le 10">That is too much.</assert>
    <assert test="buyer/name">Who is <value-of select="@number"/> for?</assert>
  </rule>
  <rule context="line"><assert id="priced" test="price > 0">Nothing is free.</assert></rule>
</pattern></schema>`;
const MODEL = `
  type Order @from(collection: "§", xpath: "/order") {
    placed: Date  paid: Boolean  note: String  buyer: Party  seller: Party  lines: [Line!]! @xpath(select: "line")
  }
  type Party { name: String }
  type Line { count: Int @xpath(select: "@count")  price: Decimal  note: String }`;
const ORDER = '<order><buyer><name>Ana</name></buyer><line count="1"><price>1</price></line></order>';

onEachStore('typed mutations under Schematron rules', (newStore) => {
  const server = useServer(newStore);

  it('name the input field that the failed test reads, and write nothing', async () => {
    const { api, name, xml, ids } = await openCase(server, MODEL, { 'a.xml': ORDER });
    await server.data(PUT_SCHEMA, { name, files: [{ uri: 'a.sch', xml: RULES }] });
    await server.data(`mutation { putCollection(name: "${name}", rules: ["${name}"]) { name } }`);
    const [id, line] = await ids('{ orders { nodes { id lines { id } } } }');
    const create = (fields) => `createOrder(uri: "b.xml", input: { note: "n", ${fields} })`;
    const cases = [
      [`updateOrder(id: "${id}", set: { note: "n", paid: true })`, { rule: 'dated', field: 'set.paid' }],
      [`updateOrder(id: "${id}", set: { note: "n", buyer: null })`, { field: 'set.buyer' }],
      [`updateOrder(id: "${id}", set: { seller: { name: "S" }, buyer: { name: null } })`, { field: 'set.buyer.name' }],
      [`updateLine(id: "${line}", set: { note: "n", count: 11 })`, { rule: 'small', field: 'set.count' }],
      [`updateLine(id: "${line}", set: { note: "n", price: "0" })`, { rule: 'priced', field: 'set.price' }],
      [`addOrderLines(id: "${id}", input: [{ price: "1" }, { count: 1 }])`, { field: 'input[1].price' }],
      [
        `addOrderLines(id: "${id}", input: [{ price: "1", count: 5 }, { price: "1", count: 5 }])`,
        { field: 'input', fields: ['input[0].count', 'input[1].count'] },
      ],
      [create('seller: { name: "S" }'), { field: 'input.buyer' }],
      [create('seller: { name: "S" }, buyer: {}'), { field: 'input.buyer.name' }],
    ];
    for (const [mutation, violation] of cases)
      expect
        .soft((await api.failure(`mutation { ${mutation} { id } }`)).violations, mutation)
        .toMatchObject([violation]);
    expect([await xml(), await xml('b.xml')]).toEqual([ORDER, undefined]);
    await api.data(`mutation { updateOrder(id: "${id}", set: { placed: "2026-01-01", paid: true }) { id } }`);
  });
});
