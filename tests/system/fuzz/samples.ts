// Sound inputs that use most of each language, and the words to change them with.

import { vocabularyOf } from './fuzzer.ts';

export const MARKUP =
  vocabularyOf(`< > </ /> <a> </a> <a/> = " ' & ; &# &#x &#0; &#x110000; &#xD800; &amp; &e; &m; %p; %
  <!-- --> -- <? ?> <?xml <![CDATA[ ]]> ] [ <!DOCTYPE <!ELEMENT <!ATTLIST <!ENTITY <!NOTATION <![INCLUDE[ <![IGNORE[
  SYSTEM PUBLIC NDATA EMPTY ANY #PCDATA #FIXED #IMPLIED #REQUIRED ID IDREF IDREFS ENTITY ENTITIES NMTOKENS NOTATION CDATA
  ( ) | , * + ? : xmlns="" xmlns:p="" xml:id="i" yes UTF-16 ISO-2022-JP Shift_JIS GB18030 UTF-32 UCS-2 utf8 &#60; &#38; &#37;`);

const DECLARATIONS = `<!ENTITY e "one &#38;amp; &f;">
<!ENTITY f 'two'>
<!ENTITY m "<b id='m'>&f;<!--c--><?p d?></b>">
<!ENTITY % p "<!ELEMENT c EMPTY>">
%p;
<!NOTATION gif PUBLIC "-//gif" "gif">
<!ENTITY logo SYSTEM "logo.gif" NDATA gif>
<!ELEMENT a ((b | c)+, (d?, p:e*)*)>
<!ELEMENT b (#PCDATA | c)*>
<!ELEMENT d ANY>
<!ELEMENT p:e (#PCDATA)>
<!ATTLIST a xmlns:p CDATA #FIXED "urn:p" kind (x | y) "x" refs IDREFS #IMPLIED>
<!ATTLIST b id ID #REQUIRED image ENTITY #IMPLIED>
<!ATTLIST d format NOTATION (gif) #IMPLIED tokens NMTOKENS " u  v ">`;

export const DTD_INSTANCE = `<a refs=" i  m ">
<b id="i" image="logo">&e; <![CDATA[<x>]]>&#x20BB7;<c/></b>
&m;
<c/>
<d format='gif'>text\r\n<c></c></d>
<p:e>é</p:e>
</a>`;

export const DOCUMENTS = [
  `<?xml version="1.0" standalone="yes"?>\n<!DOCTYPE a [\n${DECLARATIONS}\n]>\n${DTD_INSTANCE}\n<!-- end -->`,
  `<!DOCTYPE a PUBLIC "-//a" "a.dtd" [\n<!ENTITY x SYSTEM "x.xml">\n<!ENTITY % q SYSTEM "q">\n%q;\n]>\n<a b="&nbsp;">\n&x;&y;\n</a>`,
  `<?go now?>\n<r xmlns="urn:r" xmlns:p="urn:p" p:a="1&#10;&lt;" xml:lang="ja">\n<p:é xmlns="" xml:id="i">吉田 x</p:é >\n<s\tt = '"'/>\n</r>`,
];

export const DTD_FILES = {
  'main.dtd': `<?xml version="1.0" encoding="UTF-8"?>
<!ENTITY % on "INCLUDE">
<!ENTITY % names "b | c">
<!ENTITY % both "%names; | d">
<!ENTITY % part SYSTEM "parts/part.ent">
<![%on;[
%part;
<![IGNORE[ <![ x ]]> ]]>
]]>
<!-- Extra. -->
<!ELEMENT extra (%both;)*>
<!ENTITY text SYSTEM "parts/text.xml">
`,
  'parts/part.ent': DECLARATIONS,
  'parts/text.xml': '<?xml encoding="UTF-8"?><c/>',
};

export const XSD_FILES = {
  'main.xsd': `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:o="urn:o" blockDefault="substitution">
<xs:import namespace="urn:o" schemaLocation="other.xsd"/>
<xs:redefine schemaLocation="base.xsd"><xs:simpleType name="Code"><xs:restriction base="Code"><xs:maxLength value="6"/></xs:restriction></xs:simpleType></xs:redefine>
<xs:element name="shop">
<xs:complexType>
<xs:sequence>
<xs:element ref="item" minOccurs="1" maxOccurs="unbounded"/>
<xs:group ref="Extras" minOccurs="0" maxOccurs="3"/>
<xs:any namespace="##other" processContents="lax" minOccurs="0"/>
</xs:sequence>
<xs:attributeGroup ref="Common"/>
</xs:complexType>
<xs:key name="key"><xs:selector xpath=".//item | ./special"/><xs:field xpath="@code"/></xs:key>
<xs:keyref name="use" refer="key"><xs:selector xpath="link"/><xs:field xpath="."/></xs:keyref>
</xs:element>
<xs:element name="item" type="Item" nillable="true" block="restriction"/>
<xs:element name="special" type="Special" substitutionGroup="item"/>
<xs:complexType name="Item" mixed="false">
<xs:sequence>
<xs:element name="price" type="Price" minOccurs="0" maxOccurs="2"/>
</xs:sequence>
<xs:attribute name="code" type="Code" use="required"/>
</xs:complexType>
<xs:complexType name="Special"><xs:complexContent><xs:extension base="Item"><xs:choice><xs:element name="until" type="When" default="2020-02-29"/></xs:choice></xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="Plain"><xs:complexContent><xs:restriction base="Item"><xs:sequence><xs:element name="price" type="Price"/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>
<xs:complexType name="Price"><xs:simpleContent><xs:extension base="Amount"><xs:attribute name="unit" type="xs:QName" fixed="o:eur"/></xs:extension></xs:simpleContent></xs:complexType>
<xs:complexType name="Cheap"><xs:simpleContent><xs:restriction base="Price"><xs:maxExclusive value="5"/></xs:restriction></xs:simpleContent></xs:complexType>
<xs:simpleType name="Amount">
<xs:restriction base="xs:decimal">
<xs:minInclusive value="0"/>
<xs:totalDigits value="5"/>
<xs:fractionDigits value="2"/>
</xs:restriction>
</xs:simpleType>
<xs:simpleType name="When"><xs:union memberTypes="xs:date xs:duration"><xs:simpleType><xs:list itemType="xs:gYear"/></xs:simpleType></xs:union></xs:simpleType>
<xs:group name="Extras"><xs:choice><xs:element name="link" type="Code"/><xs:element name="box"><xs:complexType><xs:all><xs:element name="w" type="xs:float"/><xs:element name="h" type="xs:ID" minOccurs="0"/></xs:all></xs:complexType></xs:element></xs:choice></xs:group>
<xs:attributeGroup name="Common">
<xs:attribute ref="o:mode" default="on"/>
<xs:anyAttribute namespace="##local urn:x" processContents="skip"/>
</xs:attributeGroup>
<xs:notation name="gif" public="gif"/>
</xs:schema>`,
  'base.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema">
<simpleType name="Code"><restriction base="token"><pattern value="[A-Z]{1,2}\\d+"/></restriction></simpleType>
</schema>`,
  'other.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:o" elementFormDefault="qualified">
<annotation><documentation>Other.</documentation></annotation>
<element name="note" type="dateTime" abstract="false"/>
<attribute name="mode"><simpleType><restriction base="NMTOKEN"><enumeration value="on"/></restriction></simpleType></attribute>
</schema>`,
};

export const XSD_INSTANCE = `<shop xmlns:o="urn:o" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" o:mode="on">
<item code="A1"><price unit="o:eur">12.50</price><price xsi:type="Cheap">1</price></item>
<item code="B2" xsi:nil="true"/>
<item code="C3" xsi:type="Special"><until>P1Y2M</until></item>
<link>A1</link>
<box><h>i</h><w>1e3</w></box>
<o:note>2020-01-01T24:00:00Z</o:note>
</shop>`;

export const BUILT_IN_TYPES =
  vocabularyOf(`anyType anySimpleType string boolean decimal float double duration dateTime time
  date gYearMonth gYear gMonthDay gDay gMonth hexBinary base64Binary anyURI QName NOTATION language NMTOKENS ID IDREFS
  ENTITY integer long unsignedByte negativeInteger`).map((name) => `xs:${name}`);

export const FACETS = vocabularyOf(`length minLength maxLength pattern enumeration whiteSpace minInclusive maxInclusive
  minExclusive maxExclusive totalDigits fractionDigits`);

export const TYPED_VALUES =
  vocabularyOf(`1 -12.50 1e3 true P1Y2M3DT4H5M6.7S -PT1S 2020-02-29T23:59:59.5+14:00 -0001-01-01Z
  24:00:00 2020-12 2020 --02-29 ---31 --12 0aFF QUJD QQ== http://a/b?c#d xs:int en-GB collapse`);

export const PATTERNS = vocabularyOf(
  String.raw`(a|b)*c{2,3} [a-z-[aeiou]]+ \p{Lu}\P{Nd}? [^\s\d]\i\c* ^(t)(e.)$ \p{IsGreek}|\. (a*)*b`,
);
export const REGEX = vocabularyOf(
  String.raw`( ) [ ] [^ -[ - { } {0} {2,1} {1000} {,} {99999999999} * + ? | \ \p{ \p{L} \1 \w \W \- ^ $ . (? (?: (?i) (?P<n> &&`,
);

export const XPATH =
  vocabularyOf(`/ // . .. @ * [ ] ( ) , | :: $ $v ' " - + = != < div mod and or 0 1e3 .5 last() position()
  (1div0) (0div0) -1 namespace::* ancestor:: preceding:: attribute:: text() node() p: *: Q{ } Q{urn:p}a id( lang( name( true()`);

export const SEARCHES = ['tea', '"tea cup" OR é -long', 'val* "too long to"* -"its own"', '𠮷田 OR 田* 3.5 a&b'];
export const SEARCH = [
  ...vocabularyOf('" “ ” „ - -- * ** OR -OR 吉 田吉田 ｶﾞ ภาษา 한국 tea a'),
  ' OR ',
  ' -',
  'x'.repeat(200),
];

export const DIAGRAMS = [
  `classDiagram
%% A comment
class book["book"] {
  +id : ID
  +kind : Kind = paper
  +note : CDATA [0..1]
}
class Kind {
  <<enumeration>>
  paper
  screen
}
class Block { <<abstract>> }
<<choice>> chapter
book *-- "0..1" title
book *-- "2..4" chapter : has
chapter *-- "1..*" Block
chapter o-- "*" figure
Block <|-- para
text <|-- para
text <|-- title
para *-- "*" em
`,
  `@startuml
skinparam class {
}
package shop {
abstract class Party
class "buyer" as B extends Party
class order <<any order>>
}
order *-down- "1" B
line "0..1" --* order
note left of order
end note
Party : name : NMTOKEN
@enduml`,
];
export const DIAGRAM =
  vocabularyOf(`*-- --* <|-- --|> o-- .. { } " \` << >> : = [ ] class enum text extends as book para Block order
  chapter "0..*" "3" "0" "1000" "5..99999999999" <<choice>> <<abstract>> <<enumeration>> <<group>> ID IDREFS {readOnly}`);

/** In the manner of `sqlite3 .dump`, and of `pg_dump`. */
export const DUMPS = [
  String.raw`PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "file" (file_id INTEGER, uri TEXT, mine NUMERIC(4, 2), dtd_id INTEGER, standalone, xml_version, PRIMARY KEY (file_id));
INSERT INTO file VALUES(1,'a.xml',-1.5e3,1,'no','1.0');
INSERT INTO dtd VALUES(1,'p:a','-//a','a.dtd','<!ENTITY e "<b/>"><!ATTLIST b q:c CDATA #IMPLIED>');
INSERT INTO tag VALUES(1,NULL,0,'p','a','urn:p'),(2,1,1,NULL,'b','urn:d');
INSERT INTO tag_attr VALUES(1,2,'p','c','urn:p');
INSERT INTO element VALUES(1,2,NULL,1,9);
INSERT INTO xmlns VALUES(1,3,2,'p','urn:p');
INSERT INTO xmlns VALUES(1,4,2,NULL,'urn:d');
INSERT INTO element VALUES(1,5,2,2,8);
INSERT INTO attr_content VALUES(1,6,5,1,replace('&x; it''s\n','\n',char(10)),'x');
INSERT INTO content VALUES(1,7,5,unistr('&e; &y; \u000a]]'),'y');
INSERT INTO content VALUES(1,8,5,'>',NULL);
INSERT INTO comment VALUES(1,1,NULL,'c');
INSERT INTO pi VALUES(1,9,2,'go','now');
/* Not ours. */ INSERT INTO notes VALUES(X'00');
CREATE TRIGGER t AFTER INSERT ON notes BEGIN SELECT 1; END;
DELETE FROM sqlite_sequence;
COMMIT;
`,
  `--
-- PostgreSQL database dump
--
\\restrict key
SET client_encoding = 'UTF8';
CREATE FUNCTION f() RETURNS int AS $body$ SELECT 1; $body$;
COPY public.file (file_id, uri) FROM stdin;
1\ta.xml
\\.
COPY public.tag FROM stdin;
1\t\\N\t0\t\\N\ta\t\\N
\\.
COPY public.element FROM stdin;
1\t1\t\\N\t1\t\\N
\\.
COPY public.content FROM stdin;
1\t2\t1\tone\\ttwo\\\\ &x;\t\\N
\\.
-- PostgreSQL database dump complete
`,
];
export const SQL = vocabularyOf(String.raw`( ) , ; ' " $$ $a$ -- /* */ \ \. \N - NULL INSERT INTO VALUES COPY FROM stdin
  CREATE TABLE TRIGGER BEGIN END COMMIT file element xmlns content char( chr(55357) replace( unistr( '\+110000' 1e400 1.5`);

export const TEMPLATES = [
  `<?go now?><r xmlns="urn:t" xmlns:t="urn:xylem:template" xmlns:q="urn:r" a="{$v} {{{count(//*)}}}">
<!-- {c} -->
<s t:for-each="//b | //q:s" t:if="@*" p:n="{name()}" xmlns:p="urn:other">{.}{@*}]]{'>'}</s>
<u xmlns="" t:collection="c" t:uri="000002">{/}{//Q{urn:p}é/text()}<![CDATA[<{"}"}]]></u>
{/*/*}{$v}
</r>`,
  `<!DOCTYPE r [<!ENTITY e "{//p:e}"><!ATTLIST r a CDATA "{1 div 0}">]>\n<r>\n&e;\n{/*}\n{//namespace::*}\n</r>`,
];
export const TEMPLATE = vocabularyOf(`{ } {{ }} {} {.} {/} {$v} {//node()} {//@*} {//comment()} {//text()} {'} Q{ ]]
  t:if t:for-each t:uri t:collection t:else urn:xylem:template`);
