// Where libxml2 departs from XPath 1.0, Xylem follows the specification. The generated tests keep clear of these.

import { expect, it } from 'vitest';
import { stringOf } from '../../support/in-memory.ts';
import { Oracle } from '../../support/oracles/libxml2.ts';

it.each([
  {
    rule: "an element's children follow its attributes",
    xml: '<r x="1"><a/></r>',
    xpath: 'count(//@x/following::a)',
    right: '1',
    libxml2: '0',
  },
  {
    rule: 'the root element precedes what comes after it',
    xml: '<r><a/></r><!---->',
    xpath: 'count(/comment()/preceding::*)',
    right: '2',
    libxml2: '1',
  },
  { rule: 'a number has no exponent', xml: '<r>1e3</r>', xpath: 'number(/r)', right: 'NaN', libxml2: '1000' },
  {
    rule: 'a number is written without an exponent',
    xml: '<r/>',
    xpath: '1000000 * 1000000',
    right: '1000000000000',
    libxml2: '1e+12',
  },
  {
    rule: 'a number is written with all the digits that tell it apart',
    xml: '<r/>',
    xpath: '1 div 3',
    right: '0.3333333333333333',
    libxml2: '0.333333333333333',
  },
  {
    rule: 'xmlns="" makes no namespace node',
    xml: '<r xmlns="urn:x"><a xmlns=""/></r>',
    xpath: 'count(//a/namespace::*)',
    right: '1',
    libxml2: '2',
  },
])('$rule', ({ xml, xpath, right, libxml2 }) => {
  const oracle = new Oracle(xml);
  expect(stringOf(xml, xpath)).toBe(right);
  expect(oracle.evaluate(`string(${xpath})`)).toBe(libxml2);
  oracle.dispose();
});
