import { DtdValidator, XmlDocument, XmlDtd } from 'libxml2-wasm';
import { expect, it } from 'vitest';
import { anyStore, useServer } from '../../../../support/server.ts';
import { putSchema } from './support.ts';

const server = useServer(anyStore);
const TO_DTD = 'query ($diagram: String!) { dtd: dtdFromClassDiagram(diagram: $diagram) }';
const dtdOf = async (diagram) => (await server.data(TO_DTD, { diagram })).dtd;
const browse = async (name, field) => (await server.data(`{ schema(name: "${name}") { it: ${field} } }`)).schema.it;
const words = (length) =>
  length === 0 ? [''] : ['', ...[...'abc'].flatMap((head) => words(length - 1).map((tail) => head + tail))];

it.each([
  ['r *-- "2..4" a\nr *-- "0..2" b\nc "*" --* r', /^a{2,4}b{0,2}c*$/],
  ['class r <<choice>>\nr *-- a\nr *-down- "2..*" b\nr o-- "0..1" c', /^(?:a|bb+|c?)$/],
  ['<<anyOrder>> r\nr *-- a\nr *-- "0..1" b\nr *-- "1..*" c', /^(?=[^a]*a[^a]*$)(?!.*b.*b)(?=.*c)/],
  ['abstract class s\ns <|-- a\nb --|> s\nr *-- "1..2" s\nr *-- c', /^[ab]{1,2}c$/],
])('turns %j into a DTD by which libxml2 accepts just what the diagram allows', async (diagram, language) => {
  const dtd = XmlDtd.fromString(await dtdOf(`@startuml\r\n${diagram}\r\n@enduml`));
  const validator = new DtdValidator(dtd);
  for (const word of words(5)) {
    const document = XmlDocument.fromString(`<r>${word.replace(/./g, '<$&/>')}</r>`);
    const check = expect(() => validator.validate(document), word);
    if (language.test(word)) check.not.toThrow();
    else check.toThrow();
    document.dispose();
  }
  dtd.dispose();
});

it.each([
  'a --> b',
  'a *-- "3..2" b',
  'r *-- b',
  'r : +run()',
  'r : String tags [*]',
  'r <|-- r',
  '<<entity>> r',
  'class x {',
  'r *-- "0..900" c',
  'what?',
])('refuses a diagram with %s, and names that line', async (line) => {
  const diagram = `classDiagram\nr *-- "0..1" b\n${line}`;
  expect(await server.failure(TO_DTD, { diagram })).toMatchObject({ code: 'INVALID_SCHEMA', line: 3 });
});

it('draws a diagram that converts back to the same DTD, and ends the mapping table at a recursive element', async () => {
  const dtd = `<!ELEMENT note (text, (x-y | (link, note?))+)>
<!ATTLIST note id ID #REQUIRED
  xml:lang CDATA #IMPLIED
  kind (a | b) "a"
  v CDATA #FIXED "f(&quot;})">
<!ELEMENT text (#PCDATA | link)*>
<!ELEMENT x-y ANY>
<!ELEMENT link EMPTY>
`;
  await putSchema(server, 'note', { 'note.dtd': dtd });
  expect(await dtdOf(await browse('note', 'classDiagram'))).toBe(dtd);
  expect(
    (await browse('note', 'mappingTable { oetid name recursive }')).map((row) => Object.values(row).join(' ')),
  ).toEqual([
    '11 note false',
    '1111 text false',
    '111111 link false',
    '1121 x-y false',
    '1131 link false',
    '1141 note true',
  ]);
});

it("draws an XSD's named types, bounds and any-order groups", async () => {
  const xsd = `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
    <element name="r"><complexType><sequence><element name="p" type="t:P" minOccurs="2" maxOccurs="3"/></sequence></complexType></element>
    <complexType name="P"><all><element name="a" type="int"/><element name="b" type="string"/></all><attribute name="n" type="date"/></complexType>
  </schema>`;
  await putSchema(server, 'xsd', { 'r.xsd': xsd });
  expect(await dtdOf(await browse('xsd', 'classDiagram'))).toBe(
    '<!ELEMENT r (p, p, p?)>\n<!ELEMENT p ((a, b) | (b, a))>\n<!ATTLIST p n CDATA #IMPLIED>\n<!ELEMENT a (#PCDATA)>\n<!ELEMENT b (#PCDATA)>\n',
  );
});
