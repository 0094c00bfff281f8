// A document in memory that takes only the edits which checkEdit accepts.

import { validateSource } from '../../../workers/collection/write/conformance.ts';
import { Editor } from '../../../workers/edit/editor.ts';
import { EditedSegment } from '../../../workers/edit/overlay/edited-segment.ts';
import { uneditedLayout } from '../../../workers/edit/overlay/piece-table.ts';
import { Splicer } from '../../../workers/edit/splicer.ts';
import { checkEdit } from '../../../workers/schema/incremental/check-edit.ts';
import { componentsFor, doctypeFacts } from '../../../workers/schema/stored-checks.ts';
import { SegmentWriter } from '../../../workers/segment/writer/segment-writer.ts';
import { LIMITS, NO_BINDINGS, readerOf } from '../../support/in-memory.ts';
import { storeSchema } from '../../support/stored-schemas.ts';

const STAMP = { version: 1, updatedAt: 0 };
let idCount = 0;

export const textOf = (segment) => segment.text.string(0, segment.manifest.textBytes);

export class CheckedDocument {
  constructor({ files, xml }) {
    const { schemas, identity } = storeSchema(files);
    this.stored = schemas.open(identity);
    const [violation] = this.validate(xml);
    if (violation) throw new Error(`${violation.path}: ${violation.message}`);
    this.load(xml);
  }

  /** Stores the text after another document, so that its positions do not start at 0. */
  load(xml) {
    const writer = new SegmentWriter(`base${idCount++}`, LIMITS);
    writer.parse('a', '<a id="a">b</a>', { schema: undefined });
    const { prolog } = writer.parse('b', xml, { schema: this.stored });
    this.schema = componentsFor(prolog, this.stored);
    this.facts = doctypeFacts(prolog);
    this.view = new EditedSegment(
      `view${idCount++}`,
      uneditedLayout(readerOf(writer.finish({ inlineElements: [] })), 1),
      STAMP,
    );
  }

  validate(xml) {
    return validateSource(xml, this.stored, LIMITS).violations;
  }

  /** Undefined if the edits change nothing. */
  differenceOf(edits) {
    const splicer = new Splicer(`delta${idCount++}`, this.view, STAMP, this.stored, LIMITS);
    new Editor(splicer, NO_BINDINGS).apply(edits);
    return splicer.steps.length > 0 ? splicer.difference() : undefined;
  }

  /** Undefined also if they cannot be made, whatever the schema. */
  differenceIfAny(edits) {
    try {
      return this.differenceOf(edits);
    } catch (error) {
      if (error.code !== 'INVALID_EDIT') throw error;
    }
  }

  check(difference) {
    const verdict = checkEdit(difference, this.schema, this.facts);
    if (verdict.violations.length === 0) this.view = difference.after;
    return verdict;
  }
}
