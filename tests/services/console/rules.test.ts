import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, scratchPath, useServer } from '../../support/server.ts';
import { oneFile, PUT_SCHEMA } from '../../support/stored-schemas.ts';
import { eventually, useTab } from './browser.ts';

const rulesWith = (most) => `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="o" uri="urn:order"/>
  <pattern>
    <rule context="o:count">
      <assert id="most" test=". &lt;= ${most}">No more than the limit &lt;b&gt;each&lt;/b&gt;.</assert>
      <report id="none" flag="warning" test=". = 0">Nothing of <value-of select="../@sku"/>.</report>
    </rule>
  </pattern>
</schema>`;
const order = (...counts) =>
  `<order xmlns="urn:order">${counts.map((count, index) => `<line sku="s${index + 1}"><count>${count}</count></line>`).join('')}</order>`;

describe.skipIf(!chromiumPath())('Schematron rules in the console', () => {
  const server = useServer(anyStore);
  const tab = useTab(server);
  const selectedRow = () => tab.page.getByRole('treeitem', { selected: true }).innerText();
  const boundTo = async (name) =>
    (await server.data('query ($name: String!) { collection(name: $name) { rules { name } } }', { name })).collection
      .rules;

  it('stores a folder of rules, shows at its node why they cannot be bound, and binds and unbinds them', async () => {
    const folder = scratchPath();
    mkdirSync(folder);
    writeFileSync(path.join(folder, 'limits.sch'), rulesWith("number(document('most.xml'))"));
    writeFileSync(path.join(folder, 'most.xml'), '<most>5</most>');
    writeFileSync(path.join(folder, 'sample.xml'), order(1));
    await server.put('unbound', { 'a.xml': order(1, 9) });
    await tab.open('/schemas');
    await tab.sees('Drop an XSD');
    await tab.drop([folder]);
    await tab.button('Store').click();
    await eventually(() => tab.page.getByRole('option').allTextContents()).toEqual(['limits.sch', 'most.xml']);

    await tab.button('Bind to a collection').click();
    await tab.page.getByRole('dialog').getByRole('combobox').selectOption('unbound');
    await tab.button('Bind').click();
    await tab.link('See the violations in a.xml').click();
    await tab.region('Rules').getByRole('button', { name: /^most/ }).click();
    await eventually(selectedRow).toMatch(/^count\s+9\s+No more than the limit <b>each<\/b>\./);

    await server.put('unbound', { 'a.xml': order(1, 5) });
    await tab.sees('It keeps these rules');
    await tab.open('/collections/unbound/settings');
    await tab.page.getByRole('checkbox', { name: 'limits' }).click();
    await tab.link('rules limits').waitFor();
    expect(await boundTo('unbound')).toEqual([{ name: 'limits' }]);
    await tab.page.getByRole('checkbox', { name: 'limits' }).click();
    await eventually(() => boundTo('unbound')).toEqual([]);
  });

  it("marks a document's warnings, and checks an edit against the rules as it is typed", async () => {
    await server.data(PUT_SCHEMA, oneFile('five', rulesWith('5')));
    await server.data('mutation { putCollection(name: "bound", rules: ["five"]) { name } }');
    await server.put('bound', { 'a.xml': order(0, 2) });
    await tab.open('/collections/bound/documents/a.xml?node=11');
    await tab.region('Rules').getByText('1 warning').click();
    await tab.region('Rules').getByRole('button', { name: /^none/ }).click();
    await eventually(selectedRow).toContain('Nothing of s1.');
    await tab.page.getByRole('complementary').getByText('rule none').waitFor();
    await tab.row('s1').locator('.twisty').click();
    await tab.row('s1').getByText('1 inside').waitFor();

    await tab.open('/collections/bound/documents/a.xml?node=112211');
    await eventually(selectedRow).toMatch(/^count\s+2/);
    await tab.page.getByRole('tree').press('Enter');
    const [form, value] = [tab.region('Edit'), tab.region('Edit').getByRole('textbox')];
    await value.fill('6');
    await form.getByText('rule most').waitFor();
    await value.fill('0');
    await form.getByText('1 new warning').waitFor();
    expect(await form.locator('.verdict').innerText()).toMatch(/Valid against five.*Nothing of s2\./s);
    await tab.button('Save').click();
    await tab.region('Rules').getByText('2 warnings').waitFor();
  });
});
