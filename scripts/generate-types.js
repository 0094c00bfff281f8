// Writes the resolver types for schema.graphql.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as typescriptResolvers from '@graphql-codegen/typescript-resolvers';
import { parse } from 'graphql';

const root = new URL('../', import.meta.url);
const folder = new URL('services/gateway/generated/', root);

// A GraphQL type X resolves from XModel, where models.ts has one.
const models = readFileSync(new URL('services/gateway/graphql/resolver-types.ts', root), 'utf8').matchAll(
  /^export \w+ (\w+)Model\b/gm,
);

const types = await codegen({
  filename: 'types.ts',
  schema: parse(readFileSync(new URL('schema.graphql', root), 'utf8')),
  documents: [],
  plugins: [{ typescript: {} }, { typescriptResolvers: {} }],
  pluginMap: { typescript, typescriptResolvers },
  config: {
    useTypeImports: true,
    enumsAsTypes: true,
    contextType: '../graphql/resolver-types.ts#Context',
    mappers: Object.fromEntries([...models].map(([, name]) => [name, `../graphql/resolver-types.ts#${name}Model`])),
    scalars: {
      JSON: 'unknown',
      DateTime: 'string',
      Upload: "Promise<import('graphql-upload/processRequest.mjs').FileUpload>",
    },
  },
});
mkdirSync(folder, { recursive: true });
writeFileSync(new URL('types.ts', folder), types);
