import path from 'node:path';
import { expect, it } from 'vitest';
import { readSchemaFiles } from '../../../services/cli/files/schema-files.ts';
import inputs from '../../fixtures/failing-inputs.json';
import { folderOf, jsonLines, xylem } from './binary.ts';

function folderWith(title) {
  const { files, valid, invalid } = inputs.find(({ name }) => name === title);
  const schema = Object.fromEntries(files.map(({ uri, xml }) => [uri, xml]));
  return folderOf({ ...schema, 'valid.xml': valid, 'invalid.xml': invalid });
}

it('prints the warnings of a schema when it is stored and when it is used', async () => {
  const cwd = folderWith('upa wildcard');
  const warning = /^Warning: m.xsd, line 1, column \d+: a could match both/;
  const put = await xylem(['schema', 'put', 'm', 'm.xsd', '--json', '--data', 'store'], { cwd });
  expect(put.stderr).toMatch(warning);
  expect(jsonLines(put)[0].warnings).toHaveLength(1);
  for (const schema of [
    ['--schema', 'm', '--data', 'store'],
    ['--schema-file', 'm.xsd'],
  ]) {
    const check = await xylem(['validate', 'valid.xml', ...schema], { cwd });
    expect(check).toMatchObject({ status: 0, stdout: '', stderr: expect.stringMatching(warning) });
  }
});

it("finds a schema's parts through --catalog", async () => {
  const cwd = folderWith('catalog');
  const flags = ['--schema-file', 'shell/memo.dtd', '--catalog', 'catalog.xml', '--json'];
  const check = await xylem(['validate', 'valid.xml', 'invalid.xml', ...flags], { cwd });
  expect(Object.fromEntries(jsonLines(check).map(({ file, valid }) => [file, valid]))).toEqual({
    'valid.xml': true,
    'invalid.xml': false,
  });
  expect((await xylem(['validate', 'valid.xml', '--catalog', 'catalog.xml'], { cwd })).status).toBe(2);
  const mistaken = await xylem(['schema', 'put', 'memo', 'shell/memo.dtd', '--catalog', 'valid.xml'], { cwd });
  expect(mistaken).toMatchObject({ status: 2, stderr: expect.stringContaining('no catalog element') });
});

it('sends the further catalogs and the parts that are needed, and no other file that a catalog names', () => {
  const catalog = (entries) => `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries}</catalog>`;
  const folder = folderOf({
    'main.xsd': '<import namespace="urn:a"/><include schemaLocation="http://x/v1/b.xsd"/><import namespace="urn:s"/>',
    'empty.dtd': '',
    'catalog.xml': catalog(`<nextCatalog catalog="lib/next.xml"/><nextCatalog catalog="secret.xml"/>
      <!-- <uri name="urn:a" uri="commented.xsd"/> --><uri name="urn:s" uri="secret.xml"/>`),
    'lib/next.xml': catalog(`<group xml:base="a%20b/"><uri name="urn:a" uri="a.xsd"/></group>
      <rewriteURI uriStartString="http://x/" rewritePrefix="x/"/><uri name="urn:unused" uri="unused.xsd"/>`),
    ...Object.fromEntries(
      ['lib/a b/a.xsd', 'lib/x/v1/b.xsd', 'lib/unused.xsd', 'commented.xsd', 'secret.xml'].map((file) => [
        file,
        '<x/>',
      ]),
    ),
  });
  const urisOf = (...named) => readSchemaFiles(named.map((file) => path.join(folder, file))).map(({ uri }) => uri);
  const catalogs = ['catalog.xml', 'lib/next.xml'];
  expect(urisOf('catalog.xml', 'main.xsd')).toEqual(['main.xsd', ...catalogs, 'lib/a b/a.xsd', 'lib/x/v1/b.xsd']);
  expect(urisOf('empty.dtd', 'catalog.xml')).toEqual(['empty.dtd', ...catalogs, 'lib/a b/a.xsd', 'lib/unused.xsd']);
});
