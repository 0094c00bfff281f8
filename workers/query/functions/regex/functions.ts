// https://www.w3.org/TR/xpath-functions-31/#string.match

import { define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { wordsOf } from '../strings.ts';
import { writeAnalysis } from './analyze-string.ts';
import { patternFor } from './pattern.ts';
import type { XPathRegex } from './xpath-regex.ts';

export const REGEX_FUNCTIONS: FunctionDefinition[] = [
  defineWithContext(
    'fn:matches($input as xs:string?, $pattern as xs:string, $flags as xs:string) as xs:boolean',
    (context, text = '', pattern: string, flags = '') =>
      patternFor(pattern, flags, context.static.isXPath1).matches(text),
    { minArity: 2 },
  ),
  defineWithContext(
    'fn:replace($input as xs:string?, $pattern as xs:string, $replacement as xs:string, $flags as xs:string) as xs:string',
    (context, text = '', pattern: string, replacement: string, flags = '') =>
      patternFor(pattern, flags, context.static.isXPath1).replace(text, replacement),
    { minArity: 3 },
  ),
  define(
    'fn:tokenize($input as xs:string?, $pattern as xs:string, $flags as xs:string) as xs:string*',
    (text = '', pattern?: string, flags = '') =>
      pattern === undefined ? wordsOf(text) : patternFor(pattern, flags).tokenize(text),
    { minArity: 1 },
  ),
  defineWithContext(
    'fn:analyze-string($input as xs:string?, $pattern as xs:string, $flags as xs:string) as element(fn:analyze-string-result)',
    (context, text = '', source: string, flags = '') => {
      const pattern = patternFor(source, flags);
      const matcher = pattern.matcher(text, 'analyze-string');
      const { outerGroups } = pattern.regex as XPathRegex;
      return context.construct((writer) => writeAnalysis(writer, text, matcher, outerGroups));
    },
    { minArity: 2, constructs: true },
  ),
];
