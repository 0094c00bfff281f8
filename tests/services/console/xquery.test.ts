import { beforeAll, describe, expect, it } from 'vitest';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { eventually, useTab } from './browser.ts';
import { codeEditor } from './code-editor.ts';
import { stockNursery } from './samples.ts';

const TAX = `module namespace tax = "urn:tax/2026";
(: declare function tax:old() { 1 }; :)
declare %private function tax:rate() { 1.2 };
declare function tax:gross($net as xs:decimal) as xs:decimal {
  if ($net lt 0) then error((), "negative") else $net * tax:rate()
};`;

describe.skipIf(!chromiumPath())('XQuery in the console', () => {
  const server = useServer(anyStore, { maxReplyBytes: 1 << 20 });
  const tab = useTab(server);
  const editor = codeEditor(tab, 'XQuery');
  const press = (key) => tab.page.keyboard.press(key);
  const values = () => tab.region('Results').locator('.markup').allInnerTexts();
  const run = async (query) => {
    await editor.fill(query);
    await press('Control+Enter');
  };
  /** What is offered at the end of `text`. The names and functions may still be on their way, so it asks repeatedly. */
  const offered = (text) =>
    eventually(async () => {
      await editor.fill(text);
      await press('Control+Space');
      await tab.page.waitForTimeout(150);
      return editor.completions();
    });

  beforeAll(async () => {
    await stockNursery(server, 'orders');
    const feed =
      '<feed xmlns="urn:atom" xmlns:dc="urn:dc"><entry id="1"><title>Tea</title><dc:creator/></entry></feed>';
    await server.put('feeds', { 'tea.xml': feed });
    await server.put('large', { 'large.xml': `<a>${'word '.repeat(150_000)}</a>` });
    await server.data('mutation ($source: String!) { putModule(source: $source) { namespace } }', { source: TAX });
  });

  it('runs a query with variables, and shows its items, its plan and its serialised text', async () => {
    await tab.open('/collections/orders/xquery');
    await tab.page.getByText('Options').click();
    await tab.field('Variables, as JSON').fill('{"sku": "PYR-2"}');
    const query = 'let $line := //line[@sku = $sku]\nreturn ($line/name, <b>{"<img src=x>"}</b>, 1e21)';
    await run(query);
    await eventually(values).toEqual(['<name>Conference pear</name>', '<b>&lt;img src=x&gt;</b>', '1.0E21']);
    expect(await editor.text()).toBe(query);
    const plan = tab.region('Plan');
    expect((await plan.getByRole('columnheader').allInnerTexts()).slice(-3)).toEqual(['Estimate', 'Matches', 'ms']);
    const numbers = await plan.getByRole('row').last().locator('.number').allInnerTexts();
    expect(numbers.slice(-2).map((text) => text.trim())).toEqual(['1', expect.stringMatching(/^[\d.]+$/)]);

    await tab.link('Serialised').click();
    const { bytes } = await tab.download('Download');
    expect(`${bytes}`).toBe('<name>Conference pear</name><b>&lt;img src=x&gt;</b>1.0E21');
    await tab.link('Items').click();
    await tab.region('Results').locator('.node-link a').click();
    await eventually(() => tab.page.getByRole('treeitem', { selected: true }).innerText()).toMatch(/^name/);
  });

  it('pages a result, goes back to an earlier query, and keeps what is typed over a reload', async () => {
    await tab.open('/collections/orders/xquery');
    await run('(1 to 30) ! map { "n": . }');
    await tab.button('Next').click();
    await eventually(async () => JSON.parse((await values())[0])).toEqual({ n: 26 });
    await run('count#1');
    await eventually(values).toEqual(['function(*)']);
    await tab.page.goBack();
    await eventually(editor.text).toBe('(1 to 30) ! map { "n": . }');
    await editor.fill('"not run"');
    await tab.page.reload();
    await eventually(editor.text).toBe('"not run"');
  });

  it('lists nodes that are too large to show', async () => {
    await tab.open('/collections/large/xquery?query=/a');
    await tab.sees('too large to show');
    await tab.page.getByRole('link', { name: 'large.xml' }).waitFor();
  });

  it('highlights by what a word or sign means where it stands', async () => {
    await tab.open('/collections/orders/xquery');
    await editor.fill(
      `(: a (: b :) c :) for $o in /order[count <to] return <p a="it's {1}">it's if {count($o/if)}</p>`,
    );
    await eventually(() => editor.spans('code-keyword')).toEqual(['for', 'in', 'return']);
    expect(await editor.spans('code-function')).toEqual(['count']);
    expect((await editor.spans('xml-comment')).join('')).toBe('(: a (: b :) c :)');
    expect((await editor.spans('xml-name')).join('')).toBe('<p></p>');
  });

  it("completes names along a path, variables, functions and collections, but not in an element's text", async () => {
    await tab.open('/collections/orders/xquery');
    await offered('for $c at $i in collection("orders")//customer where $i > 1 return <a>{$c/').toEqual([
      'name',
      'town',
    ]);
    await offered('let $l := //line return $l[@').toEqual(expect.arrayContaining(['@sku']));
    await offered('for $first in 1 let $second := 2 return $').toEqual(['$first', '$second']);
    await offered('collection("fe').toEqual(['feeds']);
    await offered('math:sq').toEqual(['math:sqrt']);
    await press('Tab');
    await tab.page.keyboard.type('4');
    expect(await editor.text()).toBe('math:sqrt(4)');
    await offered('<a>coun').toEqual([]);
  });

  it("spells names with the query's own namespaces", async () => {
    await tab.open('/collections/feeds/xquery');
    await offered('//*:entry/').toEqual(['*:creator', '*:title', '@id']);
    await offered('declare namespace a = "urn:atom"; //a:entry/ti').toContain('a:title');
    await offered('declare default element namespace "urn:atom"; /').toEqual(['feed']);
  });

  it('imports the module of a completed function, and leads to an error inside it', async () => {
    await tab.open('/collections/orders/xquery');
    await offered('xquery version "3.1";\ntax:').toEqual(['tax:gross']);
    await press('Tab');
    await tab.page.keyboard.type('-1');
    expect(await editor.text()).toBe(
      'xquery version "3.1";\nimport module namespace tax = "urn:tax/2026";\ntax:gross(-1)',
    );
    await tab.button('Run').click();
    await tab.link('Open the module at this place').click();
    await eventually(codeEditor(tab, 'Module').text).toBe(TAX);
    await tab.page.keyboard.insertText('HERE');
    expect(await codeEditor(tab, 'Module').text()).toContain('then HEREerror(');
  });

  it('underlines a static error while it is typed, and a dynamic one after the run', async () => {
    await tab.open('/collections/orders/xquery');
    await editor.fill('1,\n"𝒳𝒳", cuont(//line)');
    await eventually(() => editor.spans('cm-lintRange-error')).toEqual(['cuont']);
    expect(await tab.field('Check').innerText()).toMatch(/line 2, column 7: .*count/);
    await editor.fill('1,\nexactly-one(//name)');
    await eventually(() => editor.spans('cm-lintRange-error')).toEqual([]);
    await press('Control+Enter');
    await tab.page.getByRole('alert').waitFor();
    await eventually(() => editor.spans('cm-lintRange-error')).toEqual(['exactly-one']);
  });

  it('underlines the step that a hint is about, and adds its declaration', async () => {
    await tab.open('/collections/feeds/xquery');
    await run('//title/string()');
    await eventually(() => editor.spans('cm-lintRange-warning')).toEqual(['title']);
    await tab.button('declare default element namespace "urn:atom";').click();
    await eventually(values).toEqual(['Tea']);
    expect(await editor.spans('cm-lintRange-warning')).toEqual([]);
  });

  it('stores, changes and deletes a module, and refuses a wrong one', async () => {
    const module = codeEditor(tab, 'Module');
    const sourceOf = async () =>
      (await server.data('{ modules { namespace source } }')).modules.find(({ namespace }) => namespace === 'urn:m')
        ?.source;
    const source = 'module namespace m = "urn:m";\ndeclare function m:f() { 1 };';
    await tab.open('/modules');
    await tab.link('New module').click();
    await module.fill(source.replace('1', '$nothing'));
    await eventually(() => module.spans('cm-lintRange-error')).toEqual(['$nothing']);
    await tab.button('Save').click();
    await tab.page.getByRole('alert').waitFor();
    await module.fill(source);
    await tab.button('Save').click();
    await tab.page.getByRole('heading', { name: 'urn:m' }).waitFor();
    expect(await sourceOf()).toBe(source);

    await module.fill(TAX);
    await tab.sees('This would replace it');
    await tab.button('Discard changes').click();
    await eventually(module.text).toBe(source);
    await module.fill(source.replace('1', '2'));
    await press('Control+Enter');
    await eventually(sourceOf).toContain('{ 2 }');
    await tab.button('Delete').click();
    await tab.page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
    await eventually(sourceOf).toBeUndefined();
  });
});
