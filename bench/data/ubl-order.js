import { seeded } from '../random.js';

const UBL = 'urn:oasis:names:specification:ubl:schema:xsd';
const GOODS = 'oak pine birch maple cedar plank beam veneer dowel resin varnish glue sandpaper chisel clamp'.split(' ');

export const ORDER_NAMESPACES = [
  { prefix: 'o', uri: `${UBL}:Order-2` },
  { prefix: 'cac', uri: `${UBL}:CommonAggregateComponents-2` },
  { prefix: 'cbc', uri: `${UBL}:CommonBasicComponents-2` },
];

const party = (role, name) =>
  `  <cac:${role}>\n    <cac:Party><cac:PartyName><cbc:Name>${name}</cbc:Name></cac:PartyName></cac:Party>\n  </cac:${role}>\n`;

/** About 900 bytes. The same number always gives the same line. */
function orderLine(number) {
  const random = seeded(number);
  const goods = () => `${random.pick(GOODS)} ${random.pick(GOODS)}`;
  const quantity = 1 + random.below(200);
  const cents = 1 + random.below(100_000);
  const day = new Date(Date.UTC(2026, 0, 1 + random.below(365))).toISOString().slice(0, 10);
  return `  <cac:OrderLine>
    <cbc:Note>${goods()} for the ${goods()}</cbc:Note>
    <cac:LineItem>
      <cbc:ID>${number}</cbc:ID>
      <cbc:Quantity unitCode="KGM">${quantity}</cbc:Quantity>
      <cbc:LineExtensionAmount currencyID="EUR">${((quantity * cents) / 100).toFixed(2)}</cbc:LineExtensionAmount>
      <cbc:PartialDeliveryIndicator>${random.chance(0.5)}</cbc:PartialDeliveryIndicator>
      <cac:Delivery>
        <cac:RequestedDeliveryPeriod><cbc:StartDate>${day}</cbc:StartDate></cac:RequestedDeliveryPeriod>
      </cac:Delivery>
      <cac:Price>
        <cbc:PriceAmount currencyID="EUR">${(cents / 100).toFixed(2)}</cbc:PriceAmount>
      </cac:Price>
      <cac:Item>
        <cbc:Description>${goods()} with ${goods()}</cbc:Description>
        <cbc:Name>${goods()}</cbc:Name>
        <cac:SellersItemIdentification><cbc:ID>S-${random.below(50_000)}</cbc:ID></cac:SellersItemIdentification>
      </cac:Item>
    </cac:LineItem>
  </cac:OrderLine>
`;
}

/** A valid UBL 2.0 Order of at least this many bytes. */
export function ublOrder(bytes) {
  const [order, cac, cbc] = ORDER_NAMESPACES.map(({ uri }) => uri);
  const parts = [
    `<?xml version="1.0" encoding="UTF-8"?>\n<Order xmlns="${order}" xmlns:cac="${cac}" xmlns:cbc="${cbc}">\n`,
    '  <cbc:ID>O-1</cbc:ID>\n  <cbc:IssueDate>2026-01-01</cbc:IssueDate>\n',
    party('BuyerCustomerParty', 'Ghent joinery'),
    party('SellerSupplierParty', 'Turku timber'),
  ];
  for (let number = 1, size = 0; size < bytes; number++) {
    parts.push(orderLine(number));
    size += parts.at(-1).length;
  }
  return Buffer.from(`${parts.join('')}</Order>\n`);
}
