import { expect, it } from 'vitest';
import { schemaFilesAmong } from '../../../services/console/app/schemas/schema-files.ts';
import { SCHEMATRON, schematron } from '../../support/rules.ts';

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

it.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-16LE', utf16],
  ['UTF-16BE', (text) => utf16(text).swap16()],
  ['ISO-8859-1', (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text}`, 'latin1')],
])('takes from a folder in %s the files that its rules need, and no sample', async (_, encode) => {
  const needed = {
    'main.sch': schematron('<xsl:include href="my%20functions.xsl"/><include href="Größe.xml"/>'),
    'my functions.xsl': `<xsl:stylesheet ${SCHEMATRON}><xsl:variable name="v" select="document('R&amp;D.xml')"/></xsl:stylesheet>`,
    'Größe.xml': `<pattern ${SCHEMATRON}><let name="units" value="document('units.xml')"/></pattern>`,
    'R&D.xml': '<codes/>',
    'units.xml': '<units><!-- See sample.xml. --></units>',
    'catalog.xml': '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
  };
  const picked = Object.entries({ ...needed, 'sample.xml': '<order/>' }).map(([path, text]) => ({
    path,
    file: new File([encode(text)], path),
    isInFolder: true,
  }));
  expect((await schemaFilesAmong(picked)).map(({ path }) => path)).toEqual(Object.keys(needed));
});
