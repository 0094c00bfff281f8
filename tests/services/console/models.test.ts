import { beforeAll, describe, expect, it } from 'vitest';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { eventually, useTab } from './browser.ts';
import { codeEditor } from './code-editor.ts';

const PUT = 'mutation ($name: String!, $source: String!) { putModel(name: $name, source: $source) { name } }';
const ODD_NAME = `<b>"Oak" & 'ash'</b>`;
const MODEL = `type Plant @from(collection: "plants", xpath: "/plant") {
  name: String
  height: Int
  hardy: Boolean
  grower: Grower
  tags: [String!]! @xpath(select: "tag")
}
type Grower { town: String }
type Label @from(collection: "plants", xpath: "//tag") { text: String @xpath(select: ".") }`;

function plant(number) {
  const name = number === 7 ? `<![CDATA[${ODD_NAME}]]>` : `Plant ${number}`;
  const grower = `<grower><town>${number % 10 === 0 ? 'Cork' : 'Graz'}</town></grower>`;
  return `<plant hardy="${number % 2 === 0}"><name>${name}</name><height>${number}</height>${grower}<tag>a</tag><tag>t${number}</tag></plant>`;
}

describe.skipIf(!chromiumPath())('models in the console', () => {
  const server = useServer(anyStore);
  const tab = useTab(server);
  const editor = codeEditor(tab, 'Model');
  const sample = async () => JSON.parse(await tab.region('Sample').locator('.json').innerText());
  const column = async (name) => {
    const headings = await tab.region('Objects').locator('thead tr').first().locator('> *').allTextContents();
    return tab
      .region('Objects')
      .locator(`tbody td:nth-child(${headings.indexOf(name) + 1})`)
      .allTextContents();
  };
  const filter = async (name, text) => {
    await tab.field(`Filter by ${name}`).fill(text);
    await tab.page.keyboard.press('Enter');
  };

  beforeAll(async () => {
    const numbers = Array.from({ length: 30 }, (_, index) => index + 1);
    await server.put('plants', Object.fromEntries(numbers.map((number) => [`${100 + number}.xml`, plant(number)])));
    await server.data(PUT, { name: 'garden', source: MODEL });
  });

  it("sorts, filters, searches and pages a model's objects, and keeps all that in the address", async () => {
    await tab.open('/models/garden');
    await tab.button('height').click();
    await tab.page.locator('[aria-sort=ascending]').getByRole('button').click();
    await eventually(async () => (await column('height'))[0]).toBe('30');
    await tab.button('Next').click();
    await eventually(() => column('height')).toEqual(['5', '4', '3', '2', '1']);
    await filter('height', '9..21');
    await filter('grower.town', 'ork');
    await eventually(() => column('height')).toEqual(['20', '10']);
    await tab.page.reload();
    await eventually(() => column('tags')).toEqual(['a, t20', 'a, t10']);

    await filter('grower.town', '');
    await filter('height', '> 26');
    await tab.field('Filter by hardy').selectOption('false');
    await eventually(() => column('height')).toEqual(['29', '27']);
    await filter('tags', '= t27');
    await eventually(() => column('Document')).toEqual(['127.xml']);

    await tab.open('/models/garden');
    await filter('name', ODD_NAME);
    await eventually(() => column('name')).toEqual([ODD_NAME]);
    await tab.button('Show the object').click();
    await eventually(async () => JSON.parse(await tab.page.locator('.json').innerText()).grower).toEqual({
      town: 'Graz',
    });
    await tab.field('List').selectOption('labels');
    await tab.field('Search').fill('t12');
    await tab.page.keyboard.press('Enter');
    await eventually(() => column('text')).toEqual(['t12']);
  });

  it("shows a collection's objects with no set-up, follows its changes, and opens its typed GraphiQL", async () => {
    await server.put('live', { 'a.xml': plant(1) });
    await tab.open('/collections/live/objects');
    await eventually(() => column('name')).toEqual(['Plant 1']);
    await tab.page.locator('.live').waitFor();
    await server.put('live', { 'b.xml': plant(2) });
    await eventually(() => column('name')).toEqual(['Plant 1', 'Plant 2']);
    await tab.page.getByText('Columns:').click();
    await tab.page.getByRole('checkbox', { name: 'height' }).click();
    await tab.field('Filter by height').waitFor({ state: 'detached' });

    const [graphiql] = await Promise.all([tab.page.waitForEvent('popup'), tab.link('Open in GraphiQL').click()]);
    expect(new URL(graphiql.url()).pathname).toBe('/collections/live/graphiql');
    await graphiql.locator('.graphiql-query-editor').getByText('totalCount').waitFor();
    await graphiql.getByRole('button', { name: /Execute query/ }).click();
    await graphiql.locator('.result-window').getByText('Plant 2').waitFor();
  });

  it('edits a draft beside its sample, underlines its errors, and stores and deletes it', async () => {
    await tab.open('/models');
    await tab.page.getByRole('list', { name: 'Drafts' }).getByRole('link', { name: 'plants' }).click();
    await eventually(async () => (await sample())[0].name).toBe('Plant 1');
    expect(await editor.text()).toBe((await server.data('{ draftModel(collection: "plants") }')).draftModel);

    const model = (field) => `type Plant @from(collection: "plants", xpath: "/plant") {\n  ${field}\n}`;
    await editor.fill(model('double: Integer'));
    await eventually(() => editor.spans('cm-lintRange-error')).toEqual(['Integer']);
    await editor.fill(model('double: Int @xpath(select: "2 * cuont(height)")'));
    await eventually(() => editor.spans('cm-lintRange-error')).toEqual(['cuont']);
    expect((await sample())[0].name).toBe('Plant 1');
    await editor.fill(model('name: Int'));
    await tab.page.getByRole('list', { name: 'Errors in the values' }).getByText('Plant 1').waitFor();
    const source = model('double: Int @xpath(select: "2 * height")');
    await editor.fill(source);
    await eventually(sample).toEqual([{ double: 2 }, { double: 4 }, { double: 6 }]);

    await tab.field('Name').fill('garden');
    await tab.sees('This would replace it');
    await tab.field('Name').fill('doubles');
    await tab.button('Save').click();
    await tab.link('Objects').click();
    await eventually(async () => (await column('double'))[0]).toBe('2');
    expect((await server.data('{ model(name: "doubles") { source } }')).model).toEqual({ source });
    await tab.button('Delete').click();
    await tab.page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
    await eventually(async () => (await server.data('{ models { name } }')).models).toEqual([{ name: 'garden' }]);
  });

  it("completes a model's types and directives", async () => {
    const { keyboard } = tab.page;
    await tab.open('/models/garden/edit');
    await editor.fill('type Grower { town: String }\ntype Plant {\n  by: Gro');
    await eventually(editor.completions).toEqual(['Grower']);
    await keyboard.press('Tab');
    await keyboard.type(' @xp');
    await eventually(editor.completions).toEqual(['@xpath']);
    await keyboard.press('Tab');
    await keyboard.type('grower');
    expect(await editor.text()).toContain('by: Grower @xpath(select: "grower")');
  });
});
