import path from 'node:path';
import { expect, it } from 'vitest';
import { openRules } from '../../../dist/services/index.js';
import { SCHEMATRON, schematron } from '../../support/rules.ts';
import { scratchPath } from '../../support/server.ts';
import { folderOf, jsonLines, xylem } from './binary.ts';

const PATTERN = `<pattern ${SCHEMATRON} id="units"><rule context="line">
  <assert id="unit" test="@unit = document('units.xml')//unit">Unknown unit: <value-of select="@unit"/> ü</assert>
  <report role="warning" test=". = 0">Empty.</report></rule></pattern>`;
const newFolder = () =>
  folderOf({
    'rules/main.sch': schematron('<phase id="none"/><include href="parts/units.sch"/>'),
    'rules/parts/units.sch': Buffer.from(`\ufeff${PATTERN.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'rules/parts/units.xml': '<units><unit>kg</unit></units>',
    'broken.sch': schematron('\n<pattern><rule/></pattern>'),
    'good.xml': '<order><line unit="kg">0</line></order>',
    'bad.xml': '<order>\n  <line unit="lb">1</line></order>',
  });

it('validates files against rules on disk, with no store', async () => {
  const cwd = newFolder();
  const validate = (...args) => xylem(['validate', '--rules', 'rules/main.sch', ...args], { cwd });
  expect(await validate('good.xml', 'bad.xml')).toMatchObject({
    status: 1,
    stdout: 'bad.xml:2:3: [unit] Unknown unit: lb ü\n',
    stderr: expect.stringContaining('Warning: good.xml:1:8: Empty.'),
  });
  expect(await validate('--phase', 'none', '--svrl', 'bad.xml')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^<svrl:.*phase="none"/),
  });
  const broken = await xylem(['validate', '--rules', 'broken.sch', 'good.xml'], { cwd });
  expect(broken).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('broken.sch:2:10: sch:rule needs the attribute context'),
  });
});

it('stores, binds and unbinds rules', async () => {
  const options = { cwd: newFolder(), env: { XYLEM_DATA: scratchPath() } };
  expect((await xylem(['schema', 'put', 'units', 'rules/main.sch'], options)).stderr).toContain(
    'the rule set units, from 3 files',
  );
  await xylem(['schema', 'bind', 'units', '-c', 'orders'], options);
  expect(jsonLines(await xylem(['validate', '--rules', 'units', '--json', 'bad.xml'], options))).toMatchObject([
    { problems: [{ rule: 'unit' }] },
  ]);
  const imported = await xylem(['import', '-c', 'orders', 'good.xml', 'bad.xml'], options);
  expect(imported.status).toBe(1);
  expect(imported.stdout + imported.stderr).toContain('bad.xml:2:3: [unit] Unknown unit');
  expect((await xylem(['schema', 'unbind', 'units', '-c', 'orders'], options)).stderr).toContain('has no rules now');
});

it('exports the same for Node programs', async () => {
  const folder = newFolder();
  await expect(openRules(path.join(folder, 'broken.sch'))).rejects.toMatchObject({ code: 'INVALID_SCHEMA' });
  const rules = await openRules(path.join(folder, 'rules/main.sch'));
  try {
    expect(await rules.validate('<line unit="lb">1</line>')).toMatchObject({
      valid: false,
      violations: [{ rule: 'unit', line: 1 }],
    });
    expect(await rules.validate(Buffer.from('<line/>'), { phase: 'none', svrl: true })).toMatchObject({
      valid: true,
      svrl: expect.any(String),
    });
    await expect(rules.validate('<line>')).rejects.toMatchObject({ code: 'MALFORMED_XML' });
  } finally {
    await rules.close();
  }
});

it('runs the example', async () => {
  expect(
    await xylem(['validate', '--rules', 'invoice.sch', 'good.xml', 'bad.xml'], { cwd: 'examples/invoice-rules' }),
  ).toMatchObject({
    stdout: 'bad.xml:5:41: [unit] There is no unit yard.\nbad.xml:6:3: [total] The lines add up to 46.\n',
    stderr: expect.stringContaining('Warning: good.xml:6:65: [free] Delivery costs nothing.'),
  });
});

it.each([
  [
    '<schema xmlns="http://purl.oclc.org/dsdl/Schematron"/>',
    'must be schema in the namespace http://purl.oclc.org/dsdl/schematron',
  ],
  [schematron('\n<include href="whole.sch"/>'), /main.sch, line 2.*whole schema of whole.sch; use sch:extends/],
])('names the mistake in %s', async (content, message) => {
  const whole = { uri: 'whole.sch', content: schematron('<pattern/>') };
  await expect(openRules([{ uri: 'main.sch', content }, whole])).rejects.toThrow(message);
});

it('finds the parts of a rule set whatever their encoding, and however their names are escaped', async () => {
  const declared = (encoding, xml) => `<?xml version="1.0" encoding="${encoding}"?>${xml}`;
  const test = `<report test="1"><value-of select="document(&#39;R&amp;D.xml&#39;), base-uri(.)"/></report>`;
  const cwd = folderOf({
    'main.sch': Buffer.from(declared('ISO-8859-1', schematron('<extends href="Größe.sch"/>')), 'latin1'),
    'Größe.sch': Buffer.from(declared('UTF-16LE', schematron('<include href="pr&#xFC;fen.sch"/>')), 'utf16le'),
    'prüfen.sch': `<pattern ${SCHEMATRON}><rule context="a">${test}</rule></pattern>`,
    'R&D.xml': '<word>found</word>',
    'a.xml': '<a/>',
  });
  expect((await xylem(['validate', '--rules', 'main.sch', 'a.xml'], { cwd })).stdout).toBe('a.xml:1:1: found /a.xml\n');
});
