import { beforeAll, describe, expect, it, vi } from 'vitest';
import { ApiKeys } from '../../../dist/services/database/catalog/api-keys.js';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { eventually, useTab } from './browser.ts';
import { stockNursery } from './samples.ts';

describe.skipIf(!chromiumPath())('queries in the console', () => {
  const server = useServer(anyStore);
  const tab = useTab(server);
  const texts = (selector) => tab.region('Results').locator(selector).allInnerTexts();
  const run = async (xpath) => {
    await tab.field('XPath').fill(xpath);
    await tab.page.keyboard.press('Enter');
  };
  beforeAll(async () => {
    await stockNursery(server, 'orders');
    const items = Array.from({ length: 60 }, (_, index) => `<item><name>${index + 1}</name></item>`);
    await server.put('list', { 'list.xml': `<list><name>Stock</name>${items.join('')}</list>` });
  });

  it('completes an XPath by keyboard, pages it, and draws the levels read and skipped', async () => {
    const { keyboard } = tab.page;
    await tab.open('/collections/list/query');
    await tab.sees('/list/item');
    await keyboard.press('/');
    await keyboard.type('it');
    await keyboard.press('Tab');
    await keyboard.type('/');
    await eventually(() => tab.page.getByRole('listbox').getByRole('option').allTextContents()).toEqual(['name60']);
    for (const key of ['ArrowDown', 'Enter', 'Enter']) await keyboard.press(key);
    await tab.sees('60 nodes');
    expect(await tab.field('XPath').inputValue()).toBe('//item/name');

    const cells = tab.region('Plan').getByRole('row').last().getByRole('img');
    expect(await cells.evaluateAll((all) => all.map((cell) => cell.ariaLabel))).toEqual([
      'level 1 skipped',
      'level 2 read',
    ]);
    await tab.button('Next').click();
    await tab.sees('26–50 of 60');
    await tab.button('Next').click();
    await tab.sees('51–60 of 60');
    await tab.button('Previous').click();
    await eventually(async () => (await texts('.markup'))[0]).toBe('<name>26</name>');
    await tab.page.reload();
    await eventually(async () => (await texts('.markup'))[0]).toBe('<name>26</name>');

    await tab.link('list.xml /list/item[50]/name[1]').click();
    await eventually(() => tab.page.getByRole('treeitem', { selected: true }).innerText()).toMatch(/^name\s+50\s/);
  });

  it('shows values, hints and the place of a syntax error, and notices when the data changes', async () => {
    await tab.open('/collections/orders/query');
    await run('sum(//quantity)');
    await eventually(() => texts('.value')).toEqual(['23']);
    await run('//line[@sku = ]');
    await eventually(() => tab.page.getByRole('alert').locator('mark').innerText()).toBe(']');
    await run('count(//Line)');
    await tab.button('count(//line)').click();
    await eventually(() => texts('.value')).toEqual(['3']);
    await run('//Line');
    await tab.button('//line').click();
    await tab.sees('3 nodes');

    await tab.page.getByText('Options').click();
    await tab.field('Variables, as JSON').fill('{"sku": "MAL-7"}');
    await run('//@sku[. = $sku]');
    await eventually(() => texts('.markup')).toEqual(['sku="MAL-7"']);

    // The page shows "Live" once its socket is open, which is a moment before the server has opened the change feed.
    const opening = vi.spyOn(server.database.feed, 'open');
    await tab.open('/collections/list/query?xpath=/*');
    await eventually(() => opening.mock.settledResults[0]?.type).toBe('fulfilled');
    await tab.sees('1 node');
    await server.put('list', { 'other.xml': '<other/>' });
    await tab.button('Run again').click();
    await tab.sees('2 nodes');
  });

  it('completes and corrects a search, and narrows it by a facet', async () => {
    const trees = `<r><t k="it's">pear tree</t><t k="b">pear trees</t><t k="b">pearl</t><t k="b">pear</t></r>`;
    await server.put('trees', { 'a.xml': trees });
    await tab.open('/collections/trees/search?within=//t&facet=@k&language=en');
    await tab.field('Words').fill('tree pe');
    const offered = () => tab.page.locator('datalist option').evaluateAll((all) => all.map(({ value }) => value));
    await eventually(offered).toEqual(['tree pear', 'tree pearl']);
    await tab.field('Words').fill('tree paer');
    await tab.page.keyboard.press('Enter');
    await tab.link('tree pear').click();
    await eventually(() => texts('.facets div a')).toEqual(['b 1', "it's 1"]);
    await tab.link("it's 1").click();
    await eventually(() => texts('.snippet')).toEqual(['pear tree']);
    await tab.link('Show all values').click();
    await eventually(() => texts('.snippet')).toEqual(['pear tree', 'pear trees']);
  });

  it('searches with marked snippets, and opens the same query in GraphiQL', async () => {
    await tab.open('/collections/orders/search');
    await tab.field('Within').fill('//note');
    await tab.field('Words').fill('pear ris*');
    await tab.page.keyboard.press('Enter');
    await eventually(() => texts('.snippet')).toEqual(['Prune the pear trees before the sap rises.']);
    expect(await texts('mark')).toEqual(['pear', 'rises']);

    const [graphiql] = await Promise.all([tab.page.waitForEvent('popup'), tab.link('Open in GraphiQL').click()]);
    await graphiql.getByText('$within').first().waitFor();
    const reply = graphiql.waitForResponse((response) => response.request().postData()?.includes('query Search'));
    await graphiql.locator('.graphiql-execute-button').click();
    expect((await (await reply).json()).data.search.nodes[0].node.path).toBe('/order/line[1]/note[1]');
  });

  it('picks columns, previews rows and downloads them', async () => {
    await tab.open('/collections/orders/rows');
    await tab.page.getByRole('button', { name: '/order/line' }).click();
    await tab.sees('3 rows');
    for (const column of ['@potted', 'note', 'name']) await tab.field(column).uncheck();
    await tab.field('Column XPath').fill('../@id');
    await tab.button('Add').click();
    await eventually(() => texts('tr')).toEqual([
      'sku\tquantity\tid',
      'MAL-7\t8\tB-40',
      'PYR-2\t12\tA-17',
      'QUE-1\t3\tA-17',
    ]);
    const csv = await tab.download('CSV');
    expect(csv.name).toBe('orders.csv');
    expect(new TextDecoder().decode(csv.bytes)).toBe(
      'sku,quantity,id\r\nMAL-7,8,B-40\r\nPYR-2,12,A-17\r\nQUE-1,3,A-17\r\n',
    );
    const [first] = (await tab.download('JSON Lines')).bytes.toString().split('\n');
    expect(JSON.parse(first)).toEqual({ sku: 'MAL-7', quantity: '8', id: 'B-40' });
  });

  it('shows markup in names and text as text, on every screen', async () => {
    const uri = '<i id="injected">.svg';
    const text = '<b id="injected">bold</b>';
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" id="injected"><script>console.error('ran')</script><text><![CDATA[${text}]]></text></svg>`;
    await server.put('art', { [uri]: svg });
    const document = `/documents/${encodeURIComponent(uri)}`;
    for (const [address, shown] of [
      ['', uri],
      [`${document}?node=11`, `CDATA[${text}`],
      [`${document}/source`, text],
      [`${document}/history`, text],
      ['/query?xpath=/*', text],
      ['/search?text=bold', text],
      ['/rows?xpath=/*&column=all=.', text],
    ]) {
      await tab.open(`/collections/art${address}`);
      await tab.page.reload();
      await tab.sees(shown);
      expect(await tab.page.locator('#injected').count(), address).toBe(0);
    }
  });

  it('asks for an API key, and uses it for queries, uploads, downloads and the feed', async () => {
    const { secret } = await new ApiKeys(server.database.engine).create({ role: 'write', collections: null });
    await eventually(async () => (await server.request('{ collections { name } }')).errors).toBeDefined();
    await tab.open('/collections/list');
    await tab.field('Key').fill('wrong');
    await tab.page.keyboard.press('Enter');
    await tab.sees('This tab has a key');
    await tab.field('Key').fill(secret);
    await tab.page.keyboard.press('Enter');
    await tab.sees('Live');
    // The browser logs each reply with status 401 as an error.
    expect(tab.faults.splice(0).filter((fault) => !fault.includes('401'))).toEqual([]);

    await tab.choose('Upload files', [{ name: 'key.xml', mimeType: 'text/xml', buffer: Buffer.from('<key/>') }]);
    await tab.sees('Stored 1 of 1 file');
    await tab.page.reload();
    await tab.link('key.xml').click();
    expect((await tab.download('Download')).bytes.toString()).toBe('<key/>');
    const [graphiql] = await Promise.all([tab.page.waitForEvent('popup'), tab.link('GraphiQL').click()]);
    expect(await graphiql.evaluate(() => sessionStorage.getItem('xylem.key'))).toBe(secret);
  });
});
