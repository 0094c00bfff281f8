// A UBL invoice that keeps all the rules of EN 16931, with any number of lines at two rates of VAT.

import { seeded } from '../random.js';

const UBL = 'urn:oasis:names:specification:ubl:schema:xsd';
export const INVOICE_NAMESPACES = { cac: `${UBL}:CommonAggregateComponents-2`, cbc: `${UBL}:CommonBasicComponents-2` };
/** In the corpus. */
export const EN16931_RULES = 'schematron/en16931/ubl/schematron/preprocessed/EN16931-UBL-validation-preprocessed.sch';

const RATES = [7, 19];
const VAT = '<cac:TaxScheme><cbc:ID>VAT</cbc:ID></cac:TaxScheme>';

const amount = (name, cents) => `<cbc:${name} currencyID="EUR">${(cents / 100).toFixed(2)}</cbc:${name}>`;
const category = (name, rate) =>
  `<cac:${name}><cbc:ID>S</cbc:ID><cbc:Percent>${rate}</cbc:Percent>${VAT}</cac:${name}>`;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

const party = (role, name, vatId) => `  <cac:Accounting${role}Party>
    <cac:Party>
      <cac:PostalAddress><cbc:CityName>Graz</cbc:CityName><cac:Country><cbc:IdentificationCode>AT</cbc:IdentificationCode></cac:Country></cac:PostalAddress>
      <cac:PartyTaxScheme><cbc:CompanyID>${vatId}</cbc:CompanyID>${VAT}</cac:PartyTaxScheme>
      <cac:PartyLegalEntity><cbc:RegistrationName>${name}</cbc:RegistrationName></cac:PartyLegalEntity>
    </cac:Party>
  </cac:Accounting${role}Party>`;

const lineOf = ({ quantity, price, rate }, index) => `  <cac:InvoiceLine>
    <cbc:ID>${index + 1}</cbc:ID>
    <cbc:InvoicedQuantity unitCode="H87">${quantity}</cbc:InvoicedQuantity>
    ${amount('LineExtensionAmount', quantity * price)}
    <cac:Item>
      <cbc:Name>Article ${price}</cbc:Name>
      <cac:SellersItemIdentification><cbc:ID>A-${price}</cbc:ID></cac:SellersItemIdentification>
      ${category('ClassifiedTaxCategory', rate)}
    </cac:Item>
    <cac:Price>${amount('PriceAmount', price)}</cac:Price>
  </cac:InvoiceLine>`;

export function en16931Invoice(lineCount) {
  const random = seeded(lineCount);
  const lines = Array.from({ length: lineCount }, (_, index) => ({
    quantity: 1 + random.below(20),
    price: 1 + random.below(50_000),
    rate: RATES[index % RATES.length],
  }));
  const subtotals = RATES.map((rate) => {
    const net = sum(lines.filter((line) => line.rate === rate).map(({ quantity, price }) => quantity * price));
    return { rate, net, tax: Math.round((net * rate) / 100) };
  });
  const [net, tax] = ['net', 'tax'].map((part) => sum(subtotals.map((subtotal) => subtotal[part])));
  const subtotalOf = (one) =>
    `    <cac:TaxSubtotal>${amount('TaxableAmount', one.net)}${amount('TaxAmount', one.tax)}${category('TaxCategory', one.rate)}</cac:TaxSubtotal>`;
  return `<Invoice xmlns="${UBL}:Invoice-2" xmlns:cac="${INVOICE_NAMESPACES.cac}" xmlns:cbc="${INVOICE_NAMESPACES.cbc}">
  <cbc:CustomizationID>urn:cen.eu:en16931:2017</cbc:CustomizationID>
  <cbc:ID>2026-${lineCount}</cbc:ID>
  <cbc:IssueDate>2026-03-02</cbc:IssueDate>
  <cbc:DueDate>2026-04-01</cbc:DueDate>
  <cbc:InvoiceTypeCode>380</cbc:InvoiceTypeCode>
  <cbc:DocumentCurrencyCode>EUR</cbc:DocumentCurrencyCode>
${party('Supplier', 'Timber works', 'ATU00000001')}
${party('Customer', 'Joinery', 'ATU00000002')}
  <cac:TaxTotal>
    ${amount('TaxAmount', tax)}
${subtotals.map(subtotalOf).join('\n')}
  </cac:TaxTotal>
  <cac:LegalMonetaryTotal>
    ${amount('LineExtensionAmount', net)}${amount('TaxExclusiveAmount', net)}
    ${amount('TaxInclusiveAmount', net + tax)}${amount('PayableAmount', net + tax)}
  </cac:LegalMonetaryTotal>
${lines.map(lineOf).join('\n')}
</Invoice>
`;
}
