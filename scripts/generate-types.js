// Writes the resolver types for schema.graphql.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as typescriptResolvers from '@graphql-codegen/typescript-resolvers';
import { parse } from 'graphql';

const root = new URL('../', import.meta.url);
const folder = new URL('services/gateway/generated/', root);

const read = (name) => readFileSync(new URL(name, root), 'utf8');

// A GraphQL type X resolves from XModel, where a models file has one.
const mappers = readdirSync(new URL('services/gateway/', root))
  .filter((file) => file.endsWith('models.ts'))
  .flatMap((file) =>
    [...read(`services/gateway/${file}`).matchAll(/^export \w+ (\w+)Model\b/gm)].map(([, name]) => [
      name,
      `../${file}#${name}Model`,
    ]),
  );

const types = await codegen({
  filename: 'types.ts',
  schema: parse(
    readdirSync(root)
      .filter((name) => name.endsWith('.graphql'))
      .map(read)
      .join('\n'),
  ),
  documents: [],
  plugins: [{ typescript: {} }, { typescriptResolvers: {} }],
  pluginMap: { typescript, typescriptResolvers },
  config: {
    useTypeImports: true,
    enumsAsTypes: true,
    contextType: '../models.ts#Context',
    mappers: Object.fromEntries(mappers),
    scalars: {
      JSON: 'unknown',
      DateTime: 'string',
      Upload: "Promise<import('graphql-upload/processRequest.mjs').FileUpload>",
    },
  },
});
mkdirSync(folder, { recursive: true });
writeFileSync(new URL('types.ts', folder), types);
