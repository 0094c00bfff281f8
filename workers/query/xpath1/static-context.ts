// Resolves an expression's prefixes and variables.

import { Kind } from '../../nodes/node-table.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { ANY_NODE, type NodeType } from '../items/sequence-types.ts';
import { invalidXPath, type NameTestSyntax, type StepSyntax, type Written } from '../syntax/syntax.ts';
import type { NodeSet } from '../trees/node-set.ts';
import { NodeTest } from '../trees/node-test.ts';
import { namesInScope, namespacesOfPrefix } from '../trees/scope.ts';
import type { Atom } from './values.ts';

/** What a client gives beside an expression. Pairs, not objects: `__proto__` is a fine prefix. */
export interface Bindings {
  namespaces: [prefix: string, uri: string][];
  variables: [name: string, value: Atom][];
}

export class StaticContext {
  readonly text: string;
  readonly namespaces: Map<string, string>;
  private readonly variables: Map<string, Atom>;
  private readonly documents: NodeSet;

  constructor(text: string, { namespaces, variables }: Bindings, documents: NodeSet) {
    this.text = text;
    this.namespaces = new Map([...namespaces, ['xml', XML_NAMESPACE]]);
    this.variables = new Map(variables);
    this.documents = documents;
  }

  fail(at: Written, cause: string): never {
    throw invalidXPath(this.text, at.from, cause);
  }

  variable(name: string, at: Written): Atom {
    return (
      this.variables.get(name) ?? this.fail(at, `the variable $${name} has no value; give it one in \`variables\``)
    );
  }

  nodeType({ axis, test }: StepSyntax): NodeType {
    const principal = axis === 'attribute' ? Kind.Attribute : axis === 'namespace' ? Kind.Namespace : Kind.Element;
    if (test.type === 'name')
      return {
        kind: 'node',
        nodeKind: principal,
        namespace: this.namespaceOf(test, principal),
        localName: test.localName,
      };
    if (test.type === 'processing-instruction')
      return { ...ANY_NODE, nodeKind: Kind.Instruction, localName: test.target };
    return test.type === 'node' ? ANY_NODE : { ...ANY_NODE, nodeKind: test.type === 'text' ? Kind.Text : Kind.Comment };
  }

  nodeTest(step: StepSyntax): NodeTest {
    return NodeTest.on(step.axis, this.nodeType(step));
  }

  private namespaceOf(test: NameTestSyntax, principal: Kind): string | null {
    const { prefix, uri } = test;
    if (uri !== undefined) return uri;
    if (prefix === null) return null;
    if (prefix === '') return principal === Kind.Element ? (this.namespaces.get('') ?? '') : '';
    const namespace = this.namespaces.get(prefix) ?? this.infer(prefix, test);
    this.namespaces.set(prefix, namespace);
    return namespace;
  }

  private infer(prefix: string, at: Written): string {
    const candidates = namespacesOfPrefix(this.documents, prefix);
    // With no document in scope nothing can match, whatever the prefix means.
    if (candidates.length === 1 || this.documents.size === 0) return candidates[0] ?? '';
    if (candidates.length > 1) {
      this.fail(at, `the documents bind the prefix ${prefix} to ${listed(candidates)}; choose one in \`namespaces\``);
    }
    const bound = namesInScope(this.documents, Kind.Namespace, (name) => name.namespace !== '')
      .map(({ localName, namespace }) => `xmlns${localName && `:${localName}`}="${namespace}"`)
      .sort();
    const known = bound.length > 0 ? `the documents declare ${listed(bound)}` : 'the documents declare no namespace';
    this.fail(at, `the prefix ${prefix} is unknown; ${known}. Bind it in \`namespaces\``);
  }
}

const MAX_LISTED = 20;

function listed(items: string[]): string {
  const rest = items.length - MAX_LISTED;
  return items.slice(0, MAX_LISTED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
