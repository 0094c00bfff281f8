import { readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../../', import.meta.url);

export const TYPE_DEFINITIONS: string = readdirSync(ROOT)
  .filter((name) => name.endsWith('.graphql'))
  .map((name) => readFileSync(new URL(name, ROOT), 'utf8'))
  .join('\n');
