// Reads a field's arguments. GraphQL drops an input field whose variable is unset, which would turn
// `some: { sku: $sku }` into `some: {}`, and that asks for any item at all. So in `where`, an unset variable is null.

import { type FieldNode, type GraphQLField, getArgumentValues, valueFromAST, visit } from 'graphql';
import type { Input } from './conditions.ts';

export function argumentsOf(field: GraphQLField<unknown, unknown>, node: FieldNode, variables: Input): Input {
  const args = getArgumentValues(field, node, variables);
  const written = node.arguments?.find(({ name }) => name.value === 'where');
  const declared = field.args.find(({ name }) => name === 'where');
  if (!written || !declared) return args;
  const unsetAsNull: Input = Object.assign(Object.create(null), variables);
  visit(written.value, {
    Variable({ name }) {
      unsetAsNull[name.value] ??= null;
    },
  });
  return { ...args, where: valueFromAST(written.value, declared.type, unsetAsNull) };
}
