// Storing the UBL 2.0 Order schema, and what validation adds to loading a 10 MB Order.

import { ublOrder } from './data/ubl-order.js';
import { orderSchemaFiles, putSchema } from './data/ubl-schema.js';
import { median, onEachStore, sample, spread, timed } from './harness.js';
import { reportNote, reportTable } from './results.js';

async function measure(server, files) {
  let copies = 0;
  const compile = () => putSchema(server, `order-${copies++}`, files);
  const cold = await timed(compile);
  const [warm] = await sample([compile], 5, 0);

  const order = ublOrder(10_000_000);
  await server.graphql('mutation { putCollection(name: "bound", schema: "order-0") { name } }');
  const loads = ['plain', 'bound'].map((collection) => () => server.upload(collection, 'order.xml', order));
  const [plain, bound] = await sample(loads, 11, 2);
  const overhead = median(bound) / median(plain) - 1;

  await server.restart();
  const small = ublOrder(1);
  await server.upload('small', 'order.xml', small);
  const afterRestart = await timed(() => server.upload('bound', 'small.xml', small));

  reportTable(
    `Schemas, ${server.store}`,
    ['Work', 'Time'],
    [
      ['putSchema of the UBL 2.0 Order, first on a new server', cold.toFixed(0)],
      ['The same, warm', spread(warm)],
      ['Load a 10 MB Order, no schema', spread(plain)],
      ['Load it into a bound collection', spread(bound)],
      ['First small validated write after a restart', afterRestart.toFixed(0)],
    ],
  );
  reportNote(`Validation adds ${(overhead * 100).toFixed(0)}% to the load.`);
}

const files = orderSchemaFiles();
if (files) await onEachStore((server) => measure(server, files));
else reportNote('Skipped schemas: XYLEM_CORPUS does not name a folder with the UBL 2.0 schemas in ubl/2.0/xsd.');
