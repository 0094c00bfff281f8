// Lee, Park and Chung's experiment: checked edits of a UBL 2.0 Order, against validating it all again, and with the
// schema stored by type against parsing its files. XYLEM_BENCH_MB=10 leaves out the 100 MB Order.

import { ORDER_NAMESPACES, ublOrder } from './data/ubl-order.js';
import { orderSchemaFiles, putSchema } from './data/ubl-schema.js';
import { compareWithParsing } from './edits-by-type.js';
import { median, onEachStore, quantile, sample, spread, timed } from './harness.js';
import { reportNote, reportTable } from './results.js';

const SIZES = (process.env.XYLEM_BENCH_MB ?? '10,100').split(',').map(Number);
const ROUNDS = 30;
const WARM_UPS = 5;
const ROUNDS_PER_VALIDATION = 3;
const JSON_BODY = { 'content-type': 'application/json' };

const EDIT = `mutation ($collection: String!, $edits: [Edit!]!, $namespaces: [NamespaceInput!], $dryRun: Boolean! = false) {
  editDocument(collection: $collection, uri: "order.xml", edits: $edits, namespaces: $namespaces, dryRun: $dryRun) { applied }
}`;
const VALIDATE = 'query ($xml: String) { validate(source: { xml: $xml }, schema: "order") { valid } }';
const QUERY = `query ($collection: String!, $xpath: String!, $namespaces: [NamespaceInput!]) {
  select(collection: $collection, xpath: $xpath, namespaces: $namespaces) { nodes { id } }
}`;

/** 22 nodes: 12 elements, 3 attributes and 7 texts. */
const newLine = (quantity) =>
  `<cac:OrderLine><cbc:Note>rush</cbc:Note><cac:LineItem><cbc:ID>new</cbc:ID>
<cbc:Quantity unitCode="KGM">${quantity}</cbc:Quantity><cbc:LineExtensionAmount currencyID="EUR">6.00</cbc:LineExtensionAmount>
<cac:Delivery/><cac:Price><cbc:PriceAmount currencyID="EUR">2.00</cbc:PriceAmount></cac:Price>
<cac:Item><cbc:Description>oak dowel</cbc:Description><cbc:Name>dowel</cbc:Name></cac:Item>
</cac:LineItem></cac:OrderLine>`.replaceAll('\n', '');

const insert = (position, xml) => (target) => ({ insert: { target, position, xml } });
const setAttribute = (name, value) => (target) => ({ setAttribute: { target, name, value } });
const remove = (target) => ({ delete: target });

/** A title, whether it is valid, the target's path from an OrderLine, and the edit. */
const EDITS = [
  ['Insert 1 element', true, 'cac:LineItem/cac:Item', insert('FIRST', '<cbc:Description/>')],
  ['Insert 1 element', false, 'cac:LineItem/cac:Item', insert('LAST', '<cbc:Description/>')],
  ['Insert 22 nodes', true, '.', insert('BEFORE', newLine('3'))],
  ['Insert 22 nodes', false, '.', insert('BEFORE', newLine('three'))],
  ['Delete an element', true, '.', remove],
  ['Delete an element', false, 'cac:LineItem/cbc:ID', remove],
  ['Insert an attribute', true, 'cbc:Note', setAttribute('languageID', 'en')],
  ['Insert an attribute', false, 'cbc:Note', setAttribute('colour', 'red')],
  ['Delete an attribute', true, 'cac:LineItem/cbc:Quantity/@unitCode', remove],
  ['Delete an attribute', false, 'cac:LineItem/cac:Price/cbc:PriceAmount/@currencyID', remove],
];

class Order {
  constructor(server, megabytes) {
    this.server = server;
    this.collection = `order-${megabytes}`;
    this.bytes = ublOrder(megabytes * 1_000_000);
    this.lineCount = this.bytes.toString().split('<cac:OrderLine>').length - 1;
    this.turn = 0;
    this.megabytes = megabytes;
    this.times = EDITS.map(() => ({ edit: [], query: [] }));
  }

  async store() {
    await this.server.graphql(`mutation { putCollection(name: "${this.collection}", schema: "order") { name } }`);
    await this.server.upload(this.collection, 'order.xml', this.bytes);
  }

  async find(xpath) {
    const { collection, server } = this;
    const { select } = await server.graphql(QUERY, { collection, xpath, namespaces: ORDER_NAMESPACES });
    if (select.nodes.length !== 1) throw new Error(`${xpath} selects ${select.nodes.length} nodes`);
    return select.nodes[0].id;
  }

  /** Each time in another line, spread over the whole Order. */
  nextTarget(path) {
    const line = 1 + Math.floor(((++this.turn * 0.618_033_988_75) % 1) * this.lineCount);
    return this.find(`/o:Order/cac:OrderLine[cac:LineItem/cbc:ID = "${line}"]/${path}`);
  }

  async edit(edit, isValid) {
    const variables = { collection: this.collection, edits: [edit], namespaces: ORDER_NAMESPACES };
    const body = JSON.stringify({ query: EDIT, variables });
    const { errors } = await this.server.send('/graphql', JSON_BODY, body);
    if (errors?.[0].extensions.code !== (isValid ? undefined : 'INVALID_EDIT')) throw new Error(JSON.stringify(errors));
  }

  /** The query is the first after each edit, and finds the target of the next. */
  async editRound(isTimed) {
    let id = await this.nextTarget(EDITS[0][2]);
    for (const [index, [, isValid, , editOf]] of EDITS.entries()) {
      const edit = await timed(() => this.edit(editOf({ id }), isValid));
      const query = await timed(async () => {
        id = await this.nextTarget(EDITS[(index + 1) % EDITS.length][2]);
      });
      this.firstEdit ??= edit;
      if (!isTimed) continue;
      this.times[index].edit.push(edit);
      this.times[index].query.push(query);
    }
  }

  async validate() {
    this.validation ??= JSON.stringify({ query: VALIDATE, variables: { xml: this.bytes.toString() } });
    const { validate } = await this.server.post(JSON_BODY, this.validation);
    if (!validate.valid) throw new Error('the Order is not valid');
  }
}

async function compareWithValidation(server) {
  const orders = SIZES.map((megabytes) => new Order(server, megabytes));
  const [small, large] = orders;
  for (const order of orders) await order.store();
  const unedited = await sample(orders.map((order) => () => order.nextTarget('.')));
  // They take turns, so that a noisy moment hits all of them alike.
  const whole = [];
  await small.validate();
  for (let round = -WARM_UPS; round < ROUNDS; round++) {
    for (const order of orders) await order.editRound(round >= 0);
    if (round >= 0 && round % ROUNDS_PER_VALIDATION === 0) whole.push(await timed(() => small.validate()));
  }

  const rows = EDITS.map(([title, isValid], index) => {
    const speedUp = median(whole) / median(small.times[index].edit);
    const growth = large && median(large.times[index].edit) / median(small.times[index].edit);
    return [
      `${title}, ${isValid ? 'valid' : 'invalid'}`,
      ...orders.flatMap(({ times }) => [spread(times[index].edit), spread(times[index].query)]),
      `${speedUp.toFixed(0)}×`,
      large ? `${growth.toFixed(2)}×` : '',
    ];
  });
  const columns = SIZES.flatMap((megabytes) => [`${megabytes} MB`, `Next query, ${megabytes} MB`]);
  reportTable(
    `Checked edits, ${server.store}`,
    ['Edit', ...columns, 'Times as fast as validating', 'Larger ÷ smaller'],
    rows,
  );
  reportNote(`Validating the ${small.megabytes} MB Order from its text: ${spread(whole)}.`);
  for (const [index, { megabytes, firstEdit, times }] of orders.entries()) {
    const slowest = quantile(
      times.flatMap(({ edit }) => edit),
      0.99,
    ).toFixed(1);
    reportNote(
      `At ${megabytes} MB: the query before any edit ${spread(unedited[index])}; the first edit ${firstEdit.toFixed(0)}; 99% of edits within ${slowest}.`,
    );
  }
}

const files = orderSchemaFiles();
if (files) {
  await onEachStore(async (server) => {
    await putSchema(server, 'order', files);
    await compareWithValidation(server);
  });
  await compareWithParsing(files, newLine('3'));
} else reportNote('Skipped edits: XYLEM_CORPUS does not name a folder with the UBL 2.0 schemas in ubl/2.0/xsd.');
