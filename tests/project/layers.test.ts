// `npm run lint` enforces the import rules. This shows that it really refuses a wrong import of each kind.

import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';

const value = (source) => `import { used } from '${source}';\n\nexport const own = used;\n`;
const type = (source) => `import type { Used } from '${source}';\n\nexport type Own = Used;\n`;

const REFUSED = {
  'workers/xml/later-folder.ts': value('../collection/snapshot.ts'),
  'workers/xml/later-type.ts': type('../collection/snapshot.ts'),
  'workers/xml/dtd/re-export.ts': "export * from '../../query/query.ts';\n",
  'workers/xml/services.ts': value('../../services/database/database.ts'),
  'workers/xml/disk.ts': value('node:fs'),
  'workers/unlisted/file.ts': 'export const own = 1;\n',
  'workers/tasks.ts': value('./xml/parser.ts'),
  'workers/nodes/cycle-a.ts': value('./cycle-b.ts'),
  'workers/nodes/cycle-b.ts': value('./cycle-a.ts'),
  'workers/nodes/type-cycle-a.ts': type('./type-cycle-b.ts'),
  'workers/nodes/type-cycle-b.ts': type('./type-cycle-a.ts'),
  'services/storage/up.ts': value('../database/database.ts'),
  'services/storage/workers.ts': value('../../workers/protocol/errors.ts'),
  'services/database/up.ts': value('../gateway/server.ts'),
  'services/database/parses.ts': value('../../workers/xml/parser.ts'),
  'services/database/parses-later.ts': "export const own = import('../../workers/xml/parser.ts');\n",
  'services/gateway/storage.ts': value('../storage/store.ts'),
  'services/gateway/cli.ts': value('../cli/output.ts'),
  'services/console/app/server.ts': type('../../gateway/server.ts'),
};
const ALLOWED = {
  'workers/collection/earlier-folder.ts': value('../xml/parser.ts'),
  'services/database/task.ts': value('../../workers/tasks.ts'),
  'services/database/format.ts': value('../../workers/segment/format/blocks.ts'),
  'services/gateway/type.ts': type('../../workers/xml/parser.ts'),
};

it('refuses imports against the order of the folders, and cycles', () => {
  const cwd = mkdtempSync(path.join(tmpdir(), 'xylem-layers-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [file, text] of Object.entries({ ...REFUSED, ...ALLOWED })) {
    mkdirSync(path.dirname(path.join(cwd, file)), { recursive: true });
    writeFileSync(path.join(cwd, file), text);
  }
  for (const file of ['biome.json', '.gitignore']) copyFileSync(file, path.join(cwd, file));
  const run = (script, ...args) =>
    spawnSync(process.execPath, [path.resolve(script), ...args], { cwd, encoding: 'utf8' });

  const biome = run('node_modules/@biomejs/biome/bin/biome', 'lint', '--reporter=github');
  const layers = run('scripts/check-layers.js');
  const refused = [
    ...biome.stdout.matchAll(/no(?:RestrictedImports|ImportCycles),file=([^,]+)/g),
    ...layers.stderr.matchAll(/^([^:]+):\d+: /gm),
  ].map(([, file]) => path.relative(cwd, path.resolve(cwd, file)));
  expect(refused.sort()).toEqual(Object.keys(REFUSED).sort());
  expect([biome.status, layers.status]).toEqual([1, 1]);
});
