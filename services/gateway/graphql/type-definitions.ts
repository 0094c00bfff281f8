import { readFileSync } from 'node:fs';

export const TYPE_DEFINITIONS: string = readFileSync(new URL('../../../../schema.graphql', import.meta.url), 'utf8');
