// Finds the type of a node or a path by descending from the root, loading only the types on the way.

import type { Name } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import {
  type Assessment,
  assess,
  attributeDeclaration,
  type CheckContext,
  declarationAt,
  skipsContent,
} from './check/assessment.ts';
import { Report } from './check/report.ts';
import type { ContentModel, ContentState, Term } from './content/content-model.ts';
import type { Schema, Type } from './schema.ts';
import { ANY_TYPE } from './simple-types/built-ins.ts';
import { schemaName, type Tree, TreeReader } from './tree.ts';

/** The name of a node's type, taking xsi:type into account. Null if the type is anonymous or the node has none. */
export function typeNameOf(schema: Schema, tree: Tree, node: number): string | null {
  const reader = new TreeReader(tree, schema.isDtd);
  const context = { schema, reader, report: new Report(reader) };
  const kind = tree.nodes.kind(node);
  if (kind === Kind.Element) return assessmentOf(context, node)?.type.label ?? null;
  const owner = kind === Kind.Attribute ? assessmentOf(context, tree.nodes.parent(node)) : undefined;
  const declaration = owner && attributeDeclaration(schema, owner.type, reader.nameOf(node));
  return declaration ? schema.type(declaration.type).label : null;
}

/** The declared type of a child or attribute of an element of type `parent`. Pass null for the root element. */
export function typeAlong(schema: Schema, parent: Type | null, name: Name, isAttribute: boolean): Type | undefined {
  const known = schemaName(name, schema.isDtd);
  if (!parent || isAttribute) {
    const declaration = parent ? attributeDeclaration(schema, parent, known) : schema.element(known);
    return declaration && schema.type(declaration.type);
  }
  const terms = parent.model.terms.filter((term) => term.matches(known));
  const term = terms.find(({ particle }) => particle.kind !== 'any') ?? terms.at(0);
  return term && !skipsContent(term) ? schema.type(declarationAt(schema, term, known)?.type ?? ANY_TYPE) : undefined;
}

/** The declaration and type of an element in a valid document, or undefined if a wildcard skips it. */
export function assessmentOf(context: CheckContext, element: number): Assessment | undefined {
  const { schema, reader } = context;
  const line: number[] = [];
  for (let node = element; reader.nodes.kind(node) === Kind.Element; node = reader.nodes.parent(node)) line.push(node);
  const [root, ...descendants] = line.reverse();
  let assessment = assess(context, root, schema.element(reader.nameOf(root)));
  for (const node of descendants) {
    const term = assessment && termOf(context, assessment.type.model, node);
    if (!term || skipsContent(term)) return undefined;
    assessment = assess(context, node, declarationAt(schema, term, reader.nameOf(node)));
  }
  return assessment;
}

/** The term that an element matches. Its siblings are read only if its name could match two different declarations. */
function termOf({ schema, reader }: CheckContext, model: ContentModel, element: number): Term | undefined {
  const name = reader.nameOf(element);
  const terms = model.terms.filter((term) => term.matches(name));
  const meaningOf = (term: Term): string =>
    skipsContent(term) ? '' : JSON.stringify(declarationAt(schema, term, name));
  if (terms.length <= 1 || new Set(terms.map(meaningOf)).size === 1) return terms.at(0);
  let state: ContentState | null = model.start;
  for (const sibling of reader.childElements(reader.nodes.parent(element))) {
    if (sibling <= element) state = state?.next(reader.nameOf(sibling)) ?? null;
  }
  return state?.term;
}
