// A worker writes the JSON of a model's root fields. If nothing failed, that is the reply, and GraphQL need not walk it.

import {
  type DocumentNode,
  type FragmentDefinitionNode,
  type GraphQLSchema,
  getVariableValues,
  Kind,
  type OperationDefinitionNode,
} from 'graphql';
import type { Context } from '../graphql/resolver-types.ts';
import { selectedFields } from '../graphql/selected-fields.ts';
import { answerRoot } from './root-fields.ts';
import type { ServedModel } from './served-model.ts';

/** For a valid document. Undefined if GraphQL must execute it, which then uses the answers that were read here. */
export async function finishedReply(
  { served, schema }: { served: ServedModel; schema: GraphQLSchema },
  context: Context,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Record<string, unknown> = {},
): Promise<string | undefined> {
  if (operation.operation !== 'query') return undefined;
  const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], variables, { maxErrors: 1 });
  if (!coerced) return undefined;
  const fragments: Record<string, FragmentDefinitionNode> = Object.create(null);
  for (const definition of document.definitions)
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments[definition.name.value] = definition;
  const info = { schema, fragments, variableValues: coerced };
  try {
    const fields = [...selectedFields([operation], info)];
    if (fields.some(([, [{ name }]]) => name.value === '__schema' || name.value === '__type')) return undefined;
    const answers = await Promise.all(
      fields.map(([, nodes]) =>
        nodes[0].name.value === '__typename'
          ? { json: '"Query"', failures: [] }
          : answerRoot(context, served, nodes, info),
      ),
    );
    if (answers.some(({ failures }) => failures.length > 0)) return undefined;
    return `{"data":{${fields.map(([key], index) => `"${key}":${answers[index].json}`).join()}}}\n`;
  } catch {
    // GraphQL meets the same error, and reports it at its field.
    return undefined;
  }
}
