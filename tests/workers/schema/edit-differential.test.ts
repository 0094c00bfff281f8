// Checking an edit gives the verdict of validating the whole new text. XYLEM_SEEDS=100 makes it a long run.

import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import * as cases from '../../support/edit-cases.ts';
import { randomEdits } from '../../support/generators/random-edits.ts';
import { CheckedDocument, textOf } from './edit-support.ts';
import { xsd } from './xsd-support.ts';

const SEEDS = Number(process.env.XYLEM_SEEDS ?? 2);
const STEPS = 250;
/** Small lists are read, and large ones go through cached tables. */
const SIZES = [4, 140];

/** An element beside a wildcard: which of the two takes a child depends on the children before it. */
const besideWildcard = (size) => ({
  files: {
    'main.xsd': xsd(`<xs:element name="r"><xs:complexType><xs:sequence>
      <xs:element name="g" maxOccurs="unbounded"><xs:complexType><xs:sequence>
        <xs:element name="a" type="xs:int" minOccurs="0" maxOccurs="2"/>
        <xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>
        <xs:element name="end" type="xs:boolean" minOccurs="0"/>
      </xs:sequence></xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element>`),
  },
  xml: `<r><g><a>1</a><a>2</a>${'<a>x</a><z/>'.repeat(size)}</g>${'<g><z/><a>x</a><end>1</end></g>'.repeat(size)}</r>`,
  values: ['1', '2', 'x', ''],
  names: ['a', 'z', 'end', 'g'],
  attributes: [['k']],
  fragments: ['<a>§</a>', '<z/>', '<end>§</end>', '<g><a>§</a></g>'],
});

describe.each(Object.entries({ ...cases, besideWildcard }))('random edits of %s', (_, caseOf) => {
  it.each(Array.from({ length: SEEDS }, (_, seed) => seed))('get the full verdict, with seed %i', (seed) => {
    const random = seeded(seed);
    const subject = caseOf(SIZES[seed % SIZES.length]);
    const document = new CheckedDocument(subject);
    const counts = { accepted: 0, refused: 0 };
    for (let step = 0; step < STEPS; step++) {
      const edits = randomEdits(random, document.view, subject);
      const difference = document.differenceIfAny(edits);
      if (!difference) continue;
      const xml = textOf(difference.after);
      const full = document.validate(xml);
      const { violations, dangling } = document.check(difference);
      const story = JSON.stringify({ step, edits, full, violations, xml }, null, 1);
      expect(violations.length > 0, story).toBe(full.length > 0);
      if (dangling.length > 0) expect(full, story).not.toEqual([]);
      counts[full.length > 0 ? 'refused' : 'accepted']++;
      if (random.chance(0.02)) document.load(random.chance(0.5) ? subject.xml : textOf(document.view));
    }
    expect(Math.min(counts.accepted, counts.refused)).toBeGreaterThan(STEPS / 20);
  });
});
