// Schematron run directly, over documents in memory.

import { checkDocument, RuleSet } from '../../workers/rules/rule-set.ts';
import { LIMITS, segmentOf } from './in-memory.ts';

export const SCHEMATRON =
  'xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"';

export const schematron = (content, attributes = 'queryBinding="xslt2"') =>
  `<schema ${SCHEMATRON} ${attributes}>${content}</schema>`;

/** `files` are texts by URI, the main file first. */
export function ruleSetOf(files) {
  const texts = Object.values(files);
  const ruleSet = new RuleSet(Object.keys(files), (index) => texts[index], LIMITS);
  ruleSet.compile();
  return ruleSet;
}

export const verdictOn = (xml, ruleSet, options) => checkDocument([ruleSet], segmentOf(xml), 0, options);
