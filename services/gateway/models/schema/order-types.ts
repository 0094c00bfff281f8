// The input types that name a field to order or to group by.

import type { GraphQLEnumType, GraphQLInputObjectType, GraphQLInputType } from 'graphql';
import { type Field, isDated, isNumeric } from '../../../../workers/models/format/model.ts';
import type { TypeRegistry } from './type-registry.ts';

export const isSummable = (field: Field): boolean => field.kind === 'object' || isNumeric(field);
const isOrderable = ({ isList }: Field): boolean => !isList;
const isGroupable = (): boolean => true;

const direction = (types: TypeRegistry): GraphQLEnumType =>
  types.choice('SortDirection', { ASC: 'Least first.', DESC: 'Greatest first.' });

interface FieldChoice {
  suffix: string;
  description: string;
  takes(field: Field): boolean;
  leafOf(types: TypeRegistry, field: Field): GraphQLInputType;
}

/** Undefined if the type has no field to choose. */
function choiceOfField(types: TypeRegistry, name: string, choice: FieldChoice): GraphQLInputObjectType | undefined {
  const fields = types.fieldsLeadingTo(name, choice.takes);
  if (fields.length === 0) return undefined;
  const typeOf = (field: Field): GraphQLInputType =>
    (field.kind === 'object' && choiceOfField(types, field.type, choice)) || choice.leafOf(types, field);
  return types.input([name, choice.suffix], choice.description, () =>
    Object.fromEntries(fields.map((field) => [field.name, { type: typeOf(field) }])),
  );
}

const ORDER: FieldChoice = {
  suffix: 'Order',
  description: 'One field to order by. Missing values come last in either direction.',
  takes: isOrderable,
  leafOf: direction,
};

const SUM_ORDER: FieldChoice = {
  suffix: 'SumOrder',
  description: 'One field, by whose sum the groups are ordered.',
  takes: isSummable,
  leafOf: direction,
};

const GROUP_BY: FieldChoice = {
  suffix: 'GroupBy',
  description: 'One field to group by. Along a list, an object counts once for each distinct value.',
  takes: isGroupable,
  leafOf(types, field) {
    const whole = { VALUE: 'The whole value.' };
    if (!isDated(field)) return types.choice('ValueGrouping', whole);
    return types.choice('DateGrouping', {
      ...whole,
      DAY: 'Such as 2026-03-01.',
      MONTH: 'Such as 2026-03.',
      YEAR: 'Such as 2026.',
    });
  },
};

export const orderType = (types: TypeRegistry, name: string): GraphQLInputObjectType | undefined =>
  choiceOfField(types, name, ORDER);

export const groupByType = (types: TypeRegistry, name: string): GraphQLInputObjectType | undefined =>
  choiceOfField(types, name, GROUP_BY);

export function groupOrderType(types: TypeRegistry, name: string): GraphQLInputObjectType {
  return types.input([name, 'GroupOrder'], 'One thing to order groups by. Ties are in order of key.', () => {
    const sum = choiceOfField(types, name, SUM_ORDER);
    return { key: { type: direction(types) }, count: { type: direction(types) }, ...(sum && { sum: { type: sum } }) };
  });
}
