// The scalars of a model's API. A value from a client is checked here, and passed on as the text that it was given as.

import {
  GraphQLBoolean,
  GraphQLError,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
  Kind,
} from 'graphql';
import type { ScalarType } from '../../../../workers/models/format/model.ts';
import { readMoment } from '../../../../workers/models/format/moments.ts';

const DECIMAL = /^[+-]?(?:\d{1,1000}(?:\.\d{0,1000})?|\.\d{1,1000})$/;

function textScalar(name: string, description: string, example: string, fits: (text: string) => boolean) {
  const parse = (value: unknown): string => {
    const text = typeof value === 'number' ? `${value}` : value;
    if (typeof text === 'string' && fits(text)) return text;
    throw new GraphQLError(`expected a ${name}, such as "${example}"`);
  };
  return new GraphQLScalarType<string, string>({
    name,
    description,
    parseValue: parse,
    // A number in a query keeps all its digits, since it is never turned into a double.
    parseLiteral: (node) =>
      parse(node.kind === Kind.STRING || node.kind === Kind.INT || node.kind === Kind.FLOAT ? node.value : undefined),
    extensions: { codegenScalarType: 'string' },
  });
}

export const JSON_SCALAR = new GraphQLScalarType({ name: 'JSON', description: 'Any JSON value.' });

/** Markup is an object in a reply, and its text everywhere else. */
export const SCALARS: Record<ScalarType, GraphQLScalarType> = {
  String: GraphQLString,
  Markup: GraphQLString,
  ID: GraphQLID,
  Int: GraphQLInt,
  Float: GraphQLFloat,
  Boolean: GraphQLBoolean,
  Decimal: textScalar('Decimal', 'An exact number, as a string such as "9.5".', '9.5', (text) => DECIMAL.test(text)),
  Date: textScalar(
    'Date',
    'A day, such as "2026-03-01".',
    '2026-03-01',
    (text) => !/[T ]/.test(text) && readMoment(text, 'Date') !== undefined,
  ),
  DateTime: textScalar(
    'DateTime',
    'A moment, such as "2026-03-01T09:30:00Z". Replies give it in UTC, and one without a zone is taken to be in UTC.',
    '2026-03-01T09:30:00Z',
    (text) => readMoment(text, 'DateTime') !== undefined,
  ),
};
