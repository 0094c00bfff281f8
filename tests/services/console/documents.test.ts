import { describe, expect, it } from 'vitest';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { eventually, useTab } from './browser.ts';
import { SPRING, stockNursery } from './samples.ts';

describe.skipIf(!chromiumPath())('a document in the console', () => {
  const server = useServer(anyStore);
  const tab = useTab(server);
  const press = async (...keys) => {
    for (const key of keys) await tab.page.keyboard.press(key);
  };
  const selected = async () =>
    (await tab.page.getByRole('treeitem', { selected: true }).innerText()).replace(/\s+/g, ' ');
  const xmlOf = async (collection, uri = 'spring.xml') => (await server.document(collection, uri, 'xml')).xml;
  const offered = () => tab.page.getByRole('group', { name: 'The schema allows here' }).getByRole('button');
  const save = async (version, button = 'Save') => {
    await tab.button(button).click();
    await tab.page.locator('.facts').getByText(`version ${version}`).waitFor();
  };
  const editElsewhere = (collection, edits) =>
    server.data(
      'mutation ($collection: String!, $edits: [Edit!]!) { editDocument(collection: $collection, uri: "spring.xml", edits: $edits) { applied } }',
      { collection, edits },
    );

  it('is edited by keyboard, with violations shown before saving', async () => {
    await stockNursery(server, 'keys');
    await tab.open('/collections/keys/documents/spring.xml?node=1131');
    await eventually(selected).toBe('line sku="PYR-2" 3 1131');
    await tab.page.getByRole('tree').focus();
    await press('ArrowRight', 'ArrowDown', 'Enter');
    await tab.field('Text').fill('a dozen');
    await tab.sees("'a dozen' is not an integer");
    expect(await tab.button('Save').isDisabled()).toBe(true);
    expect(await xmlOf('keys')).toBe(SPRING);

    await tab.field('Text').fill('20');
    await tab.sees('Valid against order');
    await press('Control+Enter');
    await eventually(selected).toBe('quantity 20 113121');
    expect(await xmlOf('keys')).toBe(SPRING.replace('>12<', '>20<'));

    await press('Delete');
    await eventually(() => tab.region('Edit').locator('.violations').innerText()).toContain('quantity');
    await press('Escape', 'ArrowLeft', 'ArrowLeft', 'ArrowDown');
    await eventually(selected).toContain('QUE-1');
    await eventually(() => tab.page.url()).toMatch(/\?node=1142$/);
  });

  it('offers what the schema allows, and saves edits that are valid only together', async () => {
    await stockNursery(server, 'offers');
    await tab.open('/collections/offers/documents/spring.xml?node=1142');
    await tab.button('Insert').click();
    await eventually(() => offered().allInnerTexts()).toEqual(['note']);
    await tab.button('note').click();
    await tab.page.keyboard.type('Water weekly.');
    await save(2);
    await tab.row('Water weekly.').waitFor();

    await tab.row('PYR-2').click();
    await tab.sees('/order/line[1]');
    await tab.button('Add an attribute').click();
    await eventually(() => offered().allInnerTexts()).toEqual(['potted']);
    await tab.button('potted').click();
    await tab.field('Value').fill('false');
    await save(3);

    await tab.row('pickup').click();
    await tab.sees('/order/pickup');
    await tab.button('Insert').click();
    await tab.field('XML').fill('<delivery>2026-04-01</delivery>');
    await tab.button('Keep, and add an edit').click();
    await tab.button('Delete').click();
    await tab.sees('Valid against order');
    await save(4, 'Save 2 edits');
    expect(await xmlOf('offers')).toBe(
      SPRING.replace('3</quantity>', '3</quantity>\n    <note>Water weekly.</note>')
        .replace('"PYR-2"', '"PYR-2" potted="false"')
        .replace('<pickup>2026-03-14</pickup>', '\n  <delivery>2026-04-01</delivery>'),
    );
  });

  it('renames, moves and replaces without a schema, in mixed content', async () => {
    await server.put('free', { 'a.xml': '<p xmlns="urn:p" x="1">One <b>two</b><!-- aside --><i>three</i></p>' });
    await tab.open('/collections/free/documents/a.xml?node=1121');
    await eventually(selected).toBe('i three 1121');
    await tab.button('Move').click();
    await save(2);
    await eventually(selected).toBe('i three 1111');
    await tab.button('Rename').click();
    await tab.field('Name').fill('em');
    await save(3);
    await tab.button('Edit as XML').click();
    await tab.field('XML').fill('<em>3');
    await tab.region('Edit').locator('.notice.bad').waitFor();
    await tab.field('XML').fill('<em>3</em>');
    await save(4);
    await tab.row('x="1"').click();
    await tab.button('Delete @x').click();
    await save(5);
    expect(await xmlOf('free', 'a.xml')).toBe('<p xmlns="urn:p">One <em>3</em><b>two</b><!-- aside --></p>');
  });

  it('follows changes by others, and keeps the selection and what was being typed', async () => {
    await stockNursery(server, 'live');
    await tab.open('/collections/live/documents/spring.xml?node=114211');
    await tab.sees('Live');
    await tab.button('Edit text').click();
    await tab.field('Text').fill('Holm oak');
    const xml = '<line sku="NEW-1"><name>Ash</name><quantity>1</quantity></line>';
    await editElsewhere('live', [{ insert: { target: { oetid: '1131' }, position: 'BEFORE', xml } }]);
    await tab.row('NEW-1').waitFor();
    await tab.sees('The document has changed meanwhile');
    await save(3);
    await eventually(selected).toBe('name Holm oak 115311');

    await server.put('live', { 'spring.xml': SPRING.replace('Lower Weir', 'Upper Weir') });
    await tab.row('Upper Weir').waitFor();
    await server.delete('live', 'spring.xml');
    await tab.sees('There is no such document');
  });

  it('has a history with a diff, from which a version or a deleted document is restored', async () => {
    await stockNursery(server, 'past');
    await editElsewhere('past', [{ setValue: { target: { xpath: '//town' }, value: 'Upper Weir' } }]);
    await tab.open('/collections/past/documents/spring.xml/history');
    const changed = (selector) => tab.region('Difference').locator(selector).allInnerTexts();
    await eventually(() => changed('del, ins')).toEqual(['    <town>Lower Weir</town>', '    <town>Upper Weir</town>']);
    expect(await changed('mark')).toEqual(['Lower', 'Upper']);

    await tab.page.getByRole('link', { name: 'Version 1' }).click();
    await tab.button('Restore version 1').click();
    await tab.button('Restore').click();
    await eventually(() => changed('mark')).toEqual(['Upper', 'Lower']);
    expect(await xmlOf('past')).toBe(SPRING);

    await tab.button('Delete document').click();
    await tab.button('Delete').click();
    await tab.link('history').click();
    await tab.page.getByRole('link', { name: 'Version 2' }).click();
    await tab.button('Restore version 2').click();
    await tab.button('Restore').click();
    await tab.sees('Version 2 is restored');
    expect(await xmlOf('past')).toContain('Upper Weir');
  });

  it('reads only what is on the screen of 100,001 siblings, and only the start of their source', async () => {
    const items = Array.from({ length: 100_001 }, (_, index) => `<item>${index + 1}</item>`);
    await server.put('long', { 'a.xml': `<list>${items.join('\n')}</list>` });
    const [{ oetid }] = (await server.select('long', '/list/item[70000]', 'nodes { oetid }')).nodes;
    let nodesRead = 0;
    await tab.page.route('**/graphql', async (route) => {
      const response = await route.fetch();
      nodesRead += (await response.text()).split('"ELEMENT"').length - 1;
      await route.fulfill({ response });
    });
    await tab.open(`/collections/long/documents/a.xml?node=${oetid}`);
    await eventually(selected).toBe(`item 70000 ${oetid}`);
    await tab.page.getByRole('tree').focus();
    await press('End');
    await eventually(selected).toBe('100,001 to 100,001');
    await press('ArrowRight', 'ArrowDown');
    await eventually(selected).toContain('item 100001');
    expect(await tab.page.getByRole('treeitem').count()).toBeLessThan(100);
    expect(nodesRead).toBeLessThan(1000);
    await tab.page.unrouteAll({ behavior: 'wait' });

    await tab.link('Source').click();
    await tab.sees('This is the first 256 KiB');
    await tab.region('Source').evaluate((source) => source.scrollTo(0, source.scrollHeight));
    await tab.sees('This is the first 512 KiB');
    expect(await tab.region('Source').locator('.line').count()).toBeLessThan(100);
  });
});
