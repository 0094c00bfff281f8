// Documents of a tree nursery, with their schema.

export const ORDER_XSD = `<?xml version="1.0"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="order">
    <xs:annotation><xs:documentation>What a customer asks of the nursery.</xs:documentation></xs:annotation>
    <xs:complexType>
      <xs:sequence>
        <xs:element name="customer" type="Party"/>
        <xs:choice>
          <xs:element name="pickup" type="xs:date"/>
          <xs:element name="delivery" type="xs:date"/>
        </xs:choice>
        <xs:element name="line" maxOccurs="unbounded">
          <xs:complexType>
            <xs:sequence>
              <xs:element name="name" type="xs:string"/>
              <xs:element name="quantity" type="xs:positiveInteger"/>
              <xs:element name="note" type="xs:string" minOccurs="0"/>
            </xs:sequence>
            <xs:attribute name="sku" type="xs:string" use="required"/>
            <xs:attribute name="potted" type="xs:boolean"/>
          </xs:complexType>
        </xs:element>
      </xs:sequence>
      <xs:attribute name="id" type="xs:string" use="required"/>
    </xs:complexType>
  </xs:element>
  <xs:complexType name="Party">
    <xs:sequence>
      <xs:element name="name" type="xs:string"/>
      <xs:element name="town" type="xs:string" minOccurs="0"/>
    </xs:sequence>
  </xs:complexType>
</xs:schema>
`;

export const SPRING = `<?xml version="1.0" encoding="UTF-8"?>
<!-- Taken by telephone -->
<order id="A-17">
  <customer>
    <name>Riverside Allotments</name>
    <town>Lower Weir</town>
  </customer>
  <pickup>2026-03-14</pickup>
  <line sku="PYR-2">
    <name>Conference pear</name>
    <quantity>12</quantity>
    <note>Prune the pear trees before the sap rises.</note>
  </line>
  <line sku="QUE-1" potted="true">
    <name>Sessile oak</name>
    <quantity>3</quantity>
  </line>
</order>
`;

const AUTUMN = `<order id="B-40">
  <customer>
    <name>Hilltop School</name>
  </customer>
  <delivery>2026-10-02</delivery>
  <line sku="MAL-7">
    <name>Russet apple</name>
    <quantity>8</quantity>
    <note>Plant beside the old pear, and stake against the wind.</note>
  </line>
</order>
`;

/** Stores the schema, and a collection of two orders that is bound to it. */
export async function stockNursery(server, collection) {
  await server.data(
    `mutation ($collection: String!, $xsd: String!) {
      putSchema(name: "order", files: [{ uri: "order.xsd", xml: $xsd }]) { name }
      putCollection(name: $collection, schema: "order") { name }
    }`,
    { collection, xsd: ORDER_XSD },
  );
  await server.put(collection, { 'spring.xml': SPRING, 'autumn.xml': AUTUMN });
}
