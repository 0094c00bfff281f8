// Validates a document, or any subtree of one, in a single pass over its nodes.

import { oneOf } from '../datatypes/value.ts';
import { localPart, namespacePart } from '../nodes/expanded-names.ts';
import { Kind } from '../nodes/node-table.ts';
import type { Violation } from '../protocol/errors.ts';
import type { Prolog } from '../xml/parser.ts';
import type { XmlVersion } from '../xml/xml-version.ts';
import {
  type Assessment,
  assess,
  type CheckContext,
  declarationAt,
  isChildless,
  overridingName,
  skipsContent,
  XSI_TYPE,
} from './check/assessment.ts';
import { ChildSequence } from './check/children.ts';
import { IdentityChecks } from './check/identity.ts';
import { NodeChecks } from './check/node-checks.ts';
import { References } from './check/references.ts';
import { Report } from './check/report.ts';
import { PathFollower } from './check/selection.ts';
import { type ElementDeclaration, XSD_NAMESPACE } from './components.ts';
import type { Term } from './content/content-model.ts';
import type { Schema } from './schema.ts';
import { type Tree, TreeReader } from './tree.ts';

/** What validation needs to know from a document's prolog. */
export interface DoctypeFacts {
  /** The XML version, which determines how lines are counted. */
  version?: XmlVersion;
  /** The root element's name according to the DOCTYPE. It is checked only against a DTD. */
  rootName?: string;
  unparsedEntities?: Iterable<string>;
  /** The whole prolog, present only if the document says standalone="yes". */
  standalone?: Prolog;
}

/** An element whose children are being read. */
interface OpenElement {
  element: number;
  end: number;
  assessment: Assessment;
  children: ChildSequence;
  checksText: boolean;
}

const MAX_EXPECTED_ROOTS = 100;

/** Validates a document, and returns at most 100 violations in document order. */
export function validateDocument(
  schema: Schema,
  tree: Tree,
  documentNode: number,
  facts: DoctypeFacts = {},
): Violation[] {
  const validator = new Validator(schema, tree, facts);
  validator.checkDocument(documentNode);
  return validator.report.violations(documentNode, facts.version ?? '1.0');
}

/** One validation of one document. Violations are collected in `report`, and IDs and IDREFs in `references`. */
export class Validator implements CheckContext {
  readonly schema: Schema;
  readonly reader: TreeReader;
  readonly report: Report;
  readonly references: References;
  readonly checks: NodeChecks;
  private readonly rootName: string | undefined;
  private readonly identity: IdentityChecks;
  private readonly open: OpenElement[] = [];
  /** The assessments of elements inside the scope of an identity constraint. That scope ends at `constrainedTo`. */
  private readonly assessments = new Map<number, Assessment>();
  private constrainedTo = -1;
  private paths: PathFollower | undefined;

  constructor(schema: Schema, tree: Tree, { rootName, unparsedEntities = [] }: DoctypeFacts = {}) {
    this.schema = schema;
    this.rootName = rootName;
    this.reader = new TreeReader(tree, schema.isDtd);
    this.report = new Report(this.reader);
    this.references = new References(this, unparsedEntities);
    this.checks = new NodeChecks(this, this.references);
    this.identity = new IdentityChecks(this, {
      assessmentOf: (element) => this.assessments.get(element),
      follow: (from, path) => this.paths?.follow(from, path) ?? [],
    });
  }

  checkDocument(documentNode: number): void {
    this.checkRoot(this.reader.childOfKind(documentNode, Kind.Element));
    this.references.reportDangling();
  }

  checkRoot(root: number): void {
    const { schema, reader, report, rootName } = this;
    const name = reader.nameOf(root);
    if (schema.isDtd && rootName !== undefined && name !== rootName) {
      report.add(root, `the root element is ${name}, but the DOCTYPE names ${rootName}`, [rootName]);
    }
    const declaration = schema.element(name);
    if (declaration || this.hasTypeOfSchema(root)) {
      this.readFrom(this.enter(root, declaration));
      return;
    }
    const { elements } = schema.globals;
    const namesakes = elements.filter((other) => localPart(other) === localPart(name));
    const candidates = namesakes.length > 0 ? namesakes : elements.slice(0, MAX_EXPECTED_ROOTS);
    const expected = candidates.map((other) => reader.spell(other, root));
    const namespace = schema.isDtd ? '' : ` in ${namespacePart(name) || 'no namespace'}`;
    const fault = `the schema declares no element ${reader.writtenName(root)}${namespace}`;
    report.add(root, expected.length > 0 ? `${fault}; expected ${oneOf(expected)}` : fault, expected);
  }

  /** Validates an element and its subtree. `term` is what it matched in its parent's content model. */
  checkSubtree(element: number, term: Term): void {
    this.readFrom(this.enterAt(element, this.reader.nameOf(element), term));
  }

  /**
   * Whether the root has an xsi:type that is not built in. The spec lets xsi:type replace the root's declaration, but a
   * built-in type would then let any document pass.
   */
  private hasTypeOfSchema(root: number): boolean {
    const attribute = this.reader.attribute(root, XSI_TYPE);
    const name = attribute < 0 ? undefined : overridingName(this.reader, attribute);
    return name !== undefined && namespacePart(name) !== XSD_NAMESPACE;
  }

  /** Validates nodes from `first` on, until every open element has ended. */
  private readFrom(first: number): void {
    const { open, reader, report } = this;
    const { nodes } = reader;
    for (let node = first; open.length > 0 && !report.isFull; ) {
      const parent = open[open.length - 1];
      if (node > parent.end) {
        open.pop();
        parent.children.finish();
        this.leave(parent.element, parent.assessment);
        continue;
      }
      const kind = nodes.kind(node);
      if (kind === Kind.Element) {
        const name = reader.nameOf(node);
        const term = parent.children.admit(node, name);
        node = term ? this.enterAt(node, name, term) : this.skipInvalid(node);
        continue;
      }
      if (kind === Kind.Text && parent.checksText) parent.checksText = this.checks.checkBlank(node);
      node++;
    }
  }

  private enterAt(element: number, name: string, term: Term): number {
    const { reader } = this;
    if (skipsContent(term)) return reader.nodes.end(element) + 1;
    const declaration = declarationAt(this.schema, term, name);
    const isLax = term.particle.kind === 'any' && term.particle.wildcard.process === 'lax';
    if (declaration || isLax || reader.attribute(element, XSI_TYPE) >= 0) return this.enter(element, declaration);
    this.report.add(element, `the element ${reader.writtenName(element)} is not declared in the schema`);
    return this.skipInvalid(element);
  }

  /**
   * Checks an element's attributes and simple content, and opens it if it may have children. Returns the next node to
   * read.
   */
  private enter(element: number, declaration: ElementDeclaration | undefined): number {
    const assessment = assess(this, element, declaration);
    if (!assessment) return this.skipInvalid(element);
    const { type } = assessment;
    const end = this.reader.nodes.end(element);
    if (declaration?.constraints && element > this.constrainedTo) {
      this.constrainedTo = end;
      this.paths = new PathFollower(this.reader, element);
    }
    if (element <= this.constrainedTo) this.assessments.set(element, assessment);
    this.checks.checkOwn(element, assessment);
    if (isChildless(assessment)) {
      this.leave(element, assessment);
      return end + 1;
    }
    const children = new ChildSequence(this, element, type.model);
    this.open.push({ element, end, assessment, children, checksText: type.content === 'elements' });
    return element + 1;
  }

  private leave(element: number, { declaration }: Assessment): void {
    if (declaration?.constraints) this.identity.check(element, declaration.constraints);
  }

  /** Skips the subtree of an element that cannot be validated, and returns the next node to read. */
  private skipInvalid(element: number): number {
    this.references.notePossibleIds(element);
    return this.reader.nodes.end(element) + 1;
  }
}
