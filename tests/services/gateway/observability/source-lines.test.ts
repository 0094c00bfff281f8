import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { withSourceLines } from '../../../../dist/services/gateway/observability/source-lines.js';
import { scratchPath, useServer } from '../../../support/server.ts';
import { BINARY, run } from '../../cli/binary.ts';

const embeddedStore = () => ({ data: scratchPath() });
const server = useServer(embeddedStore);

/** The text of the first TypeScript line that a stack trace names. */
function firstSourceLineOf(stack) {
  const [, file, line] = /at .*?(\/[^()]+\.ts):(\d+):\d+/.exec(stack);
  return { file: path.relative('.', file), text: readFileSync(file, 'utf8').split('\n')[line - 1] };
}

it("names the TypeScript line of a worker's failure", async () => {
  const error = await server.database.engine.pool.run('select', null).catch((failure) => failure);
  expect(error).toBeInstanceOf(TypeError);
  const [, property] = /'(\w+)'/.exec(error.message);
  expect(firstSourceLineOf(withSourceLines(error.stack))).toEqual({
    file: expect.stringMatching(/^workers\//),
    text: expect.stringContaining(property),
  });
});

it('names the TypeScript line at which the command crashes', async () => {
  const fault = 'data:text/javascript,process.argv.slice = () => { throw new Error("planted") }';
  const { status, stderr } = await run(process.execPath, ['--import', fault, BINARY, '--version']);
  expect([status, firstSourceLineOf(stderr)]).toEqual([
    1,
    { file: 'services/cli/main.ts', text: expect.stringContaining('process.argv.slice') },
  ]);
});

it('leaves alone a file that has no source map, or that lies outside the build', () => {
  const outside = `${scratchPath()}.js`;
  writeFileSync(`${outside}.map`, JSON.stringify({ version: 3, sources: ['a.ts'], names: [], mappings: 'AAAA' }));
  const climbing = `${pathToFileURL('dist')}/${path.relative('dist', outside)}`;
  for (const file of [pathToFileURL('dist/absent.js'), pathToFileURL(outside), climbing]) {
    const stack = `Error: failed\n    at run (${file}:1:1)`;
    expect(withSourceLines(stack)).toBe(stack);
  }
});
