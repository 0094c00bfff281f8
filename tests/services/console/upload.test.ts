import path from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { findFiles } from '../../../services/cli/files/found.ts';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { folderOf } from '../cli/binary.ts';
import { eventually, useTab } from './browser.ts';
import { ORDER_XSD, SPRING } from './samples.ts';

describe.skipIf(!chromiumPath())('uploading in the console', () => {
  const server = useServer(anyStore);
  const tab = useTab(server);
  const listed = () => tab.page.getByRole('table').getByRole('link').allInnerTexts();
  const file = (name, content) => ({ name, mimeType: 'text/xml', buffer: Buffer.from(content) });

  it('takes a dropped folder on an empty server, and carries on past a bad file', async () => {
    const many = Array.from({ length: 120 }, (_, index) => [`garden/z/${index}.xml`, `<n>${index}</n>`]);
    const folder = folderOf({
      ...Object.fromEntries(many),
      'garden/a.XML': '<a/>',
      'garden/beds/été #1.xml': Buffer.from('\ufeff<bed>été</bed>', 'utf16le'),
      'garden/c.xml.gz': gzipSync('<c>packed</c>'),
      'garden/d.config': '<?xml version="1.0"?><d/>',
      'garden/bad.xml': '<bad>\r\n  <p>🌳 fine</p>\r\n  <p>🌳 open</q>\r\n</bad>',
      'garden/notes.txt': 'no XML',
      'garden/.git/x.xml': '<hidden/>',
    });
    await tab.open('/');
    await tab.sees('Drop XML files or folders here');
    await tab.drop([path.join(folder, 'garden')]);

    await tab.sees('Stored 124 of 125 files, 1 refused');
    const report = tab.region('Uploads');
    await eventually(() => report.innerText()).toContain('Skipped 1 file that did not look like XML: notes.txt');
    expect(await report.getByRole('alert').innerText()).toContain('line 3, column 12: expected </p>, found </q>');
    expect(await report.locator('[data-line="3"]').innerHTML()).toContain('🌳 open<mark>&lt;</mark>/q&gt;');
    await eventually(() => report.getByRole('progressbar').evaluate((bar) => bar.position)).toBe(1);
    await tab.button('Dismiss').click();

    await tab.sees('1–50 of 124');
    expect((await listed()).slice(0, 4)).toEqual(['a.XML', 'beds/été #1.xml', 'c.xml', 'd.config']);
    await tab.page.keyboard.press('/');
    await tab.page.keyboard.type('b');
    await eventually(listed).toEqual(['beds/été #1.xml']);
    await tab.link('beds/été #1.xml').click();
    await tab.row('été').waitFor();
    expect(await tab.download('Download')).toEqual({
      name: 'été #1.xml',
      bytes: Buffer.from('\ufeff<bed>été</bed>', 'utf16le'),
    });
  });

  it('stores a folder as `xylem import` does, and keeps the URIs of several folders apart', async () => {
    const names = ['a/1.xml', 'a/b/1.gml', 'a/node_modules/2.xml', 'a/~$1.xml', 'c/1.xml', 'loose.xml'];
    const folder = folderOf(Object.fromEntries(names.map((name) => [name, '<a/>'])));
    const [a, c, loose] = ['a', 'c', 'loose.xml'].map((name) => path.join(folder, name));
    const imported = async (given) => (await findFiles([given])).inputs.map(({ uri }) => uri);
    for (const [collection, upload, given] of [
      ['dropped', () => tab.drop([a]), a],
      ['picked', () => tab.choose('Upload a folder', a), a],
      ['several', () => tab.drop([a, c, loose]), folder],
    ]) {
      await tab.open(`/collections/${collection}`);
      await tab.sees('This collection will come into being');
      await upload();
      await eventually(listed).toEqual(await imported(given));
      await tab.button('Dismiss').click();
    }
  });

  it('makes a collection, shows the source in any encoding, and deletes the collection', async () => {
    const declared = (encoding) => iconv.encode(`<?xml version="1.0" encoding="${encoding}"?>\n<a>Ж</a>`, encoding);
    const files = ['windows-1251', 'UTF-16BE', 'UTF-32', 'cp855'].map((name) => file(name, declared(name)));
    await tab.open('/');
    await tab.button('New collection').click();
    await tab.page.keyboard.type('a/b ?%');
    await tab.page.keyboard.press('Enter');
    await tab.sees('This collection has no documents yet.');
    await tab.choose('Upload files', files);
    await tab.sees('Stored 4 of 4 files');
    await tab.button('Dismiss').click();

    const address = `/collections/${encodeURIComponent('a/b ?%')}`;
    for (const { name } of files) {
      await tab.open(`${address}/documents/${name}/source`);
      await eventually(() => tab.region('Source').innerText()).toBe(
        `<?xml version="1.0" encoding="${name}"?>\n<a>Ж</a>`,
      );
    }
    await tab.open(`${address}/settings`);
    await tab.button('Delete this collection').click();
    await tab.button('Delete').click();
    await tab.button('New collection').waitFor();
    expect(await server.data('{ collection(name: "a/b ?%") { name } }')).toEqual({ collection: null });
  });

  it('stores a schema, browses it, draws it and binds it', async () => {
    await server.put('orders', { 'spring.xml': SPRING, 'odd.xml': '<order/>' });
    await tab.open('/schemas');
    await tab.choose('Upload files', [file('order.xsd', ORDER_XSD.replace('type="Party"', 'type="Patty"'))]);
    await tab.button('Store').click();
    await eventually(() => tab.page.getByRole('alert').locator('.line').last().innerText()).toContain('Patty');
    await tab.page.keyboard.press('Escape');
    await tab.choose('Upload files', [file('order.xsd', ORDER_XSD)]);
    await tab.button('Store').click();

    await tab.sees('(customer, (pickup | delivery), line+)');
    await tab.page.getByText('line', { exact: true }).click();
    await tab.sees('@potted');
    await tab.page.getByText('Party').click();
    await tab.sees('(name, town?)');

    await tab.link('Diagram').click();
    const boxes = () => tab.page.locator('.diagram .name').allTextContents();
    await eventually(boxes).toEqual(['order', 'customer: Party', 'line']);
    const lines = await tab.page.locator('.diagram .class').first().locator('text').allTextContents();
    expect(lines.map((line) => line.trim()).join('; ')).toBe(
      'order; @id: string; customer; «choice»; pickup; delivery; line [1..*]',
    );
    expect(await tab.page.locator('.diagram .link text').allTextContents()).toContain('1..*');
    await tab.page.locator('.diagram').getByText('line', { exact: true }).click();
    await eventually(boxes).toEqual(['line']);

    await tab.button('Bind to a collection').click();
    await tab.page.getByRole('dialog').getByRole('combobox').selectOption('orders');
    await tab.button('Bind').click();
    await eventually(() => tab.page.getByRole('alert').innerText()).toContain('odd.xml');
    await server.delete('orders', 'odd.xml');
    await tab.button('Bind').click();
    await tab.link('bound to orders').click();
    await tab.choose('Upload files', [file('late.xml', SPRING.replace('>12<', '>many<'))]);
    await eventually(() => tab.page.locator('[data-line="11"]').innerText()).toContain('<quantity>many');
  });
});
