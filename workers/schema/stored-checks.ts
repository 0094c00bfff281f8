// Validates a parsed document, combining the violations that the parser found in its DTD with those in its nodes.

import type { Violation } from '../protocol/errors.ts';
import type { Prolog } from '../xml/parser.ts';
import { MAX_VIOLATIONS } from './check/report.ts';
import { compileDtd } from './dtd/compile.ts';
import { checkStandalone } from './dtd/standalone.ts';
import { Schema } from './schema.ts';
import type { StoredSchema } from './stored.ts';
import type { Tree } from './tree.ts';
import { type DoctypeFacts, Validator, validateDocument } from './validator.ts';

/**
 * The schema to validate a document with: the stored one, unless the document has its own DTD or customises the stored
 * one.
 */
export function componentsFor({ ownDtd, entities }: Prolog, stored: StoredSchema | undefined): Schema {
  if (stored && !(stored.dtd && ownDtd)) return stored.components;
  if (!ownDtd) throw new Error('a document that was parsed with a bound DTD cannot be checked without it');
  const records = compileDtd(ownDtd, entities);
  return new Schema((key) => records.get(key));
}

export function doctypeFacts(prolog: Prolog): DoctypeFacts {
  const { doctype, entities } = prolog;
  const unparsed = [...entities.general].filter(([, { kind }]) => kind === 'unparsed');
  return {
    version: prolog.version,
    rootName: doctype?.name,
    unparsedEntities: unparsed.map(([name]) => name),
    standalone: entities.forbidsExternal ? prolog : undefined,
  };
}

/** A document's violations. `stored` is the schema that it was parsed with. Without one, its own DTD is used. */
export function violationsOf(
  tree: Tree,
  { node, prolog }: { node: number; prolog: Prolog },
  stored: StoredSchema | undefined,
): Violation[] {
  const lack = stored ? undefined : missingDtdViolation(prolog);
  if (lack && prolog.ownDtd?.elements.size === 0) return [lack];
  const schema = componentsFor(prolog, stored);
  if (!schema.isDtd) return validateDocument(schema, tree, node, doctypeFacts(prolog));

  const validator = new Validator(schema, tree, doctypeFacts(prolog));
  validator.checkDocument(node);
  if (prolog.entities.forbidsExternal) checkStandalone(validator, [[node, tree.nodes.end(node)]], prolog);
  // A position in one of the DTD's files goes into the message, because `line` and `column` refer to the document.
  const faults = prolog.entities.faults.violations().map((fault) => {
    const { uri, line, column, message, expected } = fault;
    return uri === undefined ? fault : { message: `${uri}: line ${line}, column ${column}: ${message}`, expected };
  });
  const violations = [...faults, ...validator.report.violations(node, prolog.version)];
  return (lack && violations.length > 0 ? [lack, ...violations] : violations).slice(0, MAX_VIOLATIONS);
}

/**
 * If a document's DOCTYPE changes the bound DTD, the violations that it would have against the bound DTD alone. There
 * are none if that DTD is only a library of parts, which has no rules of its own.
 */
export function loosenedRules(
  tree: Tree,
  { node, prolog }: { node: number; prolog: Prolog },
  stored: StoredSchema | undefined,
): Violation[] {
  return stored && mayLoosen(prolog, stored)
    ? validateDocument(stored.components, tree, node, doctypeFacts(prolog))
    : [];
}

export const mayLoosen = ({ ownDtd }: Prolog, { dtd }: StoredSchema): boolean =>
  ownDtd !== undefined && dtd !== undefined && !dtd.isLibrary;

/** Like `violationsOf`, but with `strictDtd` the document must also be valid against the bound DTD alone. */
export function violationsUnder(
  tree: Tree,
  document: { node: number; prolog: Prolog },
  stored: StoredSchema | undefined,
  strictDtd: boolean | undefined,
): Violation[] {
  const violations = violationsOf(tree, document, stored);
  return violations.length === 0 && strictDtd ? loosenedRules(tree, document, stored).map(heldStrictly) : violations;
}

export const heldStrictly = (violation: Violation): Violation => ({
  ...violation,
  message: `${violation.message}; this collection holds documents to its DTD alone, whatever their DOCTYPE declares`,
});

export const asWarning = (violation: Violation): Violation => ({
  ...violation,
  message: `the DOCTYPE loosens the DTD, by which alone ${violation.message}; \`strictDtd\` refuses such documents`,
});

function missingDtdViolation({ doctype }: Prolog): Violation | undefined {
  if (doctype?.systemId === null) return undefined;
  const message = doctype
    ? `the DOCTYPE names ${doctype.systemId}, which is never fetched; store it with putSchema and name it in \`schema\``
    : 'the document has no DOCTYPE to be checked against; name a stored schema in `schema`';
  return { message, line: 1, column: 1, expected: [] };
}
