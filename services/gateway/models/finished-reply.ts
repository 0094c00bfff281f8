// A worker writes the JSON of a model's root fields. If nothing failed, that is the reply, and GraphQL need not walk it.

import {
  type DocumentNode,
  executeSync,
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

/** A large model takes the main thread a good part of a second to describe, and some tools ask every few seconds. */
const latestIntrospections = new WeakMap<GraphQLSchema, { operation: OperationDefinitionNode; reply: string }>();
const MIN_KEPT_CHARACTERS = 100_000;

function introspection(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): string | undefined {
  const latest = latestIntrospections.get(schema);
  if (latest?.operation === operation) return latest.reply;
  const { data, errors } = executeSync({ schema, document, operationName: operation.name?.value });
  if (errors) return undefined;
  const reply = `${JSON.stringify({ data })}\n`;
  if (reply.length >= MIN_KEPT_CHARACTERS) latestIntrospections.set(schema, { operation, reply });
  return reply;
}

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
    const names = fields.map(([, [{ name }]]) => name.value);
    if (names.includes('__schema') || names.includes('__type')) {
      const isFixed = names.every((name) => name.startsWith('__')) && !operation.variableDefinitions?.length;
      return isFixed ? introspection(schema, document, operation) : undefined;
    }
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
