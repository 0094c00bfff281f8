// The built-in functions, other than those on numbers and dates and those that parse or serialise.

import type { FunctionDefinition } from './definition.ts';
import { EVALUATION_FUNCTIONS } from './evaluation.ts';
import { ID_FUNCTIONS } from './nodes/ids.ts';
import { NODE_FUNCTIONS } from './nodes/nodes.ts';
import { QNAME_FUNCTIONS } from './nodes/qnames.ts';
import { RESOURCE_FUNCTIONS } from './nodes/resources.ts';
import { REGEX_FUNCTIONS } from './regex/functions.ts';
import { ARRAY_FUNCTIONS } from './sequences/arrays.ts';
import { HIGHER_ORDER_FUNCTIONS } from './sequences/higher-order.ts';
import { MAP_FUNCTIONS } from './sequences/maps.ts';
import { SEQUENCE_FUNCTIONS } from './sequences/sequences.ts';
import { STRING_COMPARISON_FUNCTIONS } from './text/comparisons.ts';
import { STRING_FUNCTIONS } from './text/strings.ts';
import { URI_FUNCTIONS } from './text/uris.ts';

export const GENERAL_FUNCTIONS: FunctionDefinition[] = [
  ...EVALUATION_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...STRING_COMPARISON_FUNCTIONS,
  ...REGEX_FUNCTIONS,
  ...URI_FUNCTIONS,
  ...QNAME_FUNCTIONS,
  ...NODE_FUNCTIONS,
  ...ID_FUNCTIONS,
  ...RESOURCE_FUNCTIONS,
  ...SEQUENCE_FUNCTIONS,
  ...HIGHER_ORDER_FUNCTIONS,
  ...MAP_FUNCTIONS,
  ...ARRAY_FUNCTIONS,
];
