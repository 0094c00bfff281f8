// Published rule sets against Saxon's verdicts, and the Schematron conformance suite.

import { describe, expect, test } from 'vitest';
import { CORPUS, readCorpus } from '../support/corpus.ts';
import { segmentOf } from '../support/in-memory.ts';
import { ruleSetOf, verdictOn } from '../support/rules.ts';
import { xqueryRun } from '../support/xquery.ts';

const read = (file) => readCorpus(`schematron/${file}`);
const casesIn = (file) =>
  CORPUS
    ? read(file)
        .toString()
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
    : [];

describe.skipIf(!CORPUS)('Schematron', () => {
  const cases = casesIn('cases.jsonl');

  test.each([...new Set(cases.map(({ rules }) => rules[0]))])('%s agrees with Saxon', { timeout: 120_000 }, (main) => {
    const own = cases.filter(({ rules }) => rules[0] === main);
    const rules = ruleSetOf(Object.fromEntries(own[0].rules.map((file) => [file, read(file).toString()]))).inPhase();
    const differences = own.flatMap(({ name, xml, file, failed }) => {
      const { findings } = rules.checkDocument(segmentOf(xml ?? read(file)), 0, true);
      const idOf = ({ assertion }) => assertion.source.token('id') ?? `#${assertion.testText}`;
      const squeezed = (ids) => [...new Set(ids.map((id) => id.replace(/\s+/g, ' ').trim()))];
      const [found, expected] = [squeezed(findings.map(idOf)), squeezed(failed)];
      const extra = findings.filter(
        (finding) => !expected.includes(squeezed([idOf(finding)])[0]) || /cannot be evaluated/.test(finding.message),
      );
      const missing = expected.filter((id) => !found.includes(id));
      return extra.length + missing.length > 0 ? { name, missing, extra: extra.map(({ message }) => message) } : [];
    });
    expect(differences).toEqual([]);
  });

  test.each(casesIn('conformance.jsonl'))(
    '$label',
    ({ schema, files, xml, phase, expect: expected, svrl: conditions }) => {
      const check = () =>
        verdictOn(xml, ruleSetOf({ 'main.sch': schema, ...files }), { phase: phase ?? undefined, wantsSvrl: true });
      if (expected === 'error') return expect(check).toThrow(expect.objectContaining({ code: 'INVALID_SCHEMA' }));
      const { violations, svrl } = check();
      expect(violations.length > 0 ? 'invalid' : 'valid').toBe(expected);
      expect(svrl).not.toContain('cannot be');
      const namespaces = [['svrl', 'http://purl.oclc.org/dsdl/svrl']];
      for (const condition of conditions) expect(xqueryRun(condition, { xml: svrl, namespaces }).evaluate()).toBe(true);
    },
  );
});
