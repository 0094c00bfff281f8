<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" queryBinding="xslt2">
  <title>What an invoice must satisfy, beyond its shape</title>
  <ns prefix="f" uri="urn:example:invoice-functions"/>

  <xsl:function name="f:amount" as="xs:decimal">
    <xsl:param name="line" as="element()"/>
    <xsl:sequence select="round(xs:decimal($line/Quantity) * xs:decimal($line/Price), 2)"/>
  </xsl:function>

  <pattern id="amounts">
    <rule context="Invoice">
      <let name="sum" value="sum(Line/f:amount(.))"/>
      <assert id="total" test="xs:decimal(Total) = $sum" subject="Total">The lines add up to <value-of select="$sum"/>.</assert>
      <assert id="due" test="xs:date(DueDate) ge xs:date(IssueDate)" subject="DueDate">An invoice cannot be due before it is issued.</assert>
    </rule>
    <rule context="Line">
      <assert id="quantity" test="Quantity > 0" subject="Quantity">The quantity must be above zero.</assert>
      <report id="free" flag="warning" test="Price = 0" subject="Price"><value-of select="Item"/> costs nothing.</report>
    </rule>
  </pattern>

  <pattern id="codes">
    <rule context="Quantity/@unit">
      <assert id="unit" test=". = document('units.xml')//unit">There is no unit <value-of select="."/>.</assert>
    </rule>
  </pattern>
</schema>
