// `npm run lint` enforces the import rules. This shows that it really would refuse a breach of each.

import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { scratchPath } from '../support/server.ts';

const IMPORTS = {
  'workers/xml/up.ts': '../../services/database/pool.ts',
  'workers/xml/disk.ts': 'node:fs',
  'services/storage/up.ts': '../database/pool.ts',
  'services/database/up.ts': '../gateway/server.ts',
  'services/database/side-door.ts': '../../workers/xml/parser.ts',
  'services/gateway/skip.ts': '../storage/store.ts',
  'services/gateway/shortcut.ts': '../../workers/tasks.ts',
  'workers/cycle-a.ts': './cycle-b.ts',
  'workers/cycle-b.ts': './cycle-a.ts',
};
const ALLOWED = { 'services/database/door.ts': '../../workers/tasks.ts' };

it('refuses imports against the arrows, and cycles', () => {
  const cwd = scratchPath();
  for (const [file, source] of Object.entries({ ...IMPORTS, ...ALLOWED })) {
    mkdirSync(path.dirname(path.join(cwd, file)), { recursive: true });
    writeFileSync(path.join(cwd, file), `import { used } from '${source}';\n\nexport const value = used;\n`);
  }
  for (const file of ['biome.json', '.gitignore']) copyFileSync(file, path.join(cwd, file));
  const { stdout } = spawnSync(
    process.execPath,
    [path.resolve('node_modules/@biomejs/biome/bin/biome'), 'lint', '--reporter=github'],
    { cwd, encoding: 'utf8' },
  );
  const refused = [...stdout.matchAll(/no(?:RestrictedImports|ImportCycles),file=([^,]+)/g)].map(([, file]) =>
    path.relative(cwd, path.resolve(cwd, file)),
  );
  expect(refused.sort()).toEqual(Object.keys(IMPORTS).sort());
});
