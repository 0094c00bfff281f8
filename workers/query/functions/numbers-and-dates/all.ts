import type { FunctionDefinition } from '../definition.ts';
import { AGGREGATE_FUNCTIONS } from './aggregates.ts';
import { DATE_FUNCTIONS } from './dates.ts';
import { FORMAT_DATE_FUNCTIONS } from './format-date.ts';
import { FORMAT_INTEGER } from './format-integer.ts';
import { FORMAT_NUMBER } from './format-number.ts';
import { PARSE_IETF_DATE } from './ietf-date.ts';
import { MATH_FUNCTIONS } from './math.ts';
import { NUMERIC_FUNCTIONS } from './numeric.ts';
import { RANDOM_NUMBER_GENERATOR } from './random.ts';

export const NUMBER_AND_DATE_FUNCTIONS: FunctionDefinition[] = [
  ...NUMERIC_FUNCTIONS,
  ...AGGREGATE_FUNCTIONS,
  ...MATH_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...FORMAT_DATE_FUNCTIONS,
  FORMAT_INTEGER,
  FORMAT_NUMBER,
  PARSE_IETF_DATE,
  RANDOM_NUMBER_GENERATOR,
];
