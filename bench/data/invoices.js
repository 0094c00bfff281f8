import { seeded } from '../random.js';

const GOODS = 'oak pine birch maple cedar plank beam veneer dowel resin varnish glue sandpaper chisel clamp'.split(' ');
const TOWNS = 'Ghent Porto Turku Lyon Graz Brno Malmo Cork Split Bergen'.split(' ');

export const invoiceId = (number) => `A-${number}`;

/** About 1 KB. The same number always gives the same invoice. */
export function invoice(number) {
  const random = seeded(number);
  const party = (role) =>
    `  <${role} id="P-${random.below(5000)}">\n    <Name>${random.pick(TOWNS)} ${random.pick(GOODS)} works</Name>\n    <City>${random.pick(TOWNS)}</City>\n  </${role}>\n`;
  const lines = random.times(1, 6, (index) =>
    [
      `  <Line number="${index + 1}">`,
      `    <Item>${random.pick(GOODS)} ${random.pick(GOODS)}</Item>`,
      `    <Quantity unit="piece">${1 + random.below(50)}</Quantity>`,
      `    <Price currency="EUR">${(random.below(100_000) / 100).toFixed(2)}</Price>`,
      '  </Line>\n',
    ].join('\n'),
  );
  const date = new Date(Date.UTC(2026, 0, 1 + random.below(365))).toISOString().slice(0, 10);
  return `<?xml version="1.0" encoding="UTF-8"?>\n<Invoice>\n  <ID>${invoiceId(number)}</ID>\n  <IssueDate>${date}</IssueDate>\n${party('Supplier')}${party('Customer')}${lines.join('')}</Invoice>\n`;
}
