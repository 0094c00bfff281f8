import { beforeAll, expect, it } from 'vitest';
import { scratchPath, useServer } from '../../support/server.ts';
import { jsonLines, xylem } from './binary.ts';

// Its pages are smaller than the command asks for, so that every long table here takes several.
const server = useServer(() => ({ data: scratchPath() }), { maxPageSize: 200 });
const inspect = (...args) => xylem(['inspect', ...args], { env: { XYLEM_URL: server.url } });

beforeAll(async () => {
  await server.put('default', { 'a.xml': '<r xmlns:p="urn:p" id="1"><p:x>two\nlines\u009b</p:x><?go now?></r>' });
  await server.put('long', { 'long.xml': `<r>${'<e><e/></e>'.repeat(300)}</r>` });
});

it("prints a document's nodes, each on one line", async () => {
  expect(await inspect('a.xml')).toMatchObject({
    status: 0,
    stderr: '',
    stdout: `\
OETID  LEVEL  START  END  NODE
-         -1      0    6  /
11         0      1    6    r
-          1      2    2      xmlns:p "urn:p"
-          1      3    3      @id "1"
1111       1      4    5      p:x
-          2      5    5        text() "two\\nlines\\u009b"
-          1      6    6      processing-instruction(go) "now"
`,
  });
});

it('stops after 100 rows and says so, unless asked for more', async () => {
  const [some, all] = await Promise.all([
    inspect('long.xml', '-c', 'long', '--json'),
    inspect('long.xml', '-c', 'long', '--json', '--all', '--skip', '2'),
  ]);
  expect(jsonLines(some)).toHaveLength(100);
  expect(some.stderr).toBe('These are nodes 1 to 100 of 602; see --skip, --limit and --all.\n');
  expect(jsonLines(all).map(({ start }) => start)).toEqual(Array.from({ length: 600 }, (_, index) => index + 2));
});

it('limits each list of a name by itself, so that every level is shown', async () => {
  const { stdout, stderr } = await inspect('--name', 'e', '-c', 'long', '--limit', '1', '--skip', '61');
  expect(stdout.replace(/\S{21}/g, 'ID').replace(/ +/g, ' ')).toBe(`\
e at level 1: 300 nodes
OETID LEVEL START END SEGMENT DOCUMENT
11~210~210 1 124 125 ID long.xml

e at level 2: 300 nodes
OETID LEVEL START END SEGMENT DOCUMENT
11~210~21011 2 125 125 ID long.xml
`);
  expect(stderr).toBe('Some lists have more entries; see --skip, --limit and --all.\n');
});

it('prints the level table, the path table and the segments as JSON', async () => {
  const tables = [['--levels', '--name', 'x'], ['--paths'], ['--segments']];
  const [levels, paths, segments] = await Promise.all(tables.map((args) => inspect(...args, '--json').then(jsonLines)));
  expect(levels).toEqual([{ name: 'p:x', namespace: 'urn:p', level: 1, count: 1 }]);
  expect(paths.map(({ path }) => path)).toEqual(['/r', '/r/@id', '/r/p:x']);
  expect(segments).toMatchObject([{ documentCount: 1, nodeCount: 7, firstUri: 'a.xml', base: null }]);
});

it.each([
  ['missing.xml', 1, 'has no document missing.xml'],
  ['-c missing', 1, 'there is no collection missing'],
  ['--name missing', 0, 'Nothing has the name missing.'],
  ['a.xml --skip 7', 0, '--skip 7 is past the end of the 7 nodes.'],
  ['--paths --levels', 2, 'cannot be used with'],
  ['--skip some', 2, 'It must be a whole number'],
])('inspect %s prints nothing, and ends with %i', async (line, status, message) => {
  expect(await inspect(...line.split(' '))).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
