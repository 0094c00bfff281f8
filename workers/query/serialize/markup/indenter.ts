// Adds line breaks where they change no text: https://www.w3.org/TR/xslt-xquery-serialization-31/#xml-indent
// An element that has text of its own is left as it is, which takes a look at all its children before the first.

import { spend } from '../../../budget/task-budget.ts';
import { expandedName, localPart, namespacePart } from '../../../nodes/expanded-names.ts';
import type { Name } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { XML_NAMESPACE } from '../../../xml/namespaces.ts';
import type { Attribute } from '../../construction/node-sink.ts';
import { isBlank } from '../../trees/children.ts';
import type { Tree } from '../../trees/tree.ts';
import type { OutputParameters } from '../parameters.ts';
import { BLOCK_ELEMENTS, FORMATTED_ELEMENTS, HTML5_NAMESPACES, lowerCase, XHTML_NAMESPACE } from './html-vocabulary.ts';
import type { XmlSink } from './xml-sink.ts';

/** A line break needs a block on one side, and nothing inline on the other. In XML all markup is a block. */
type Neighbour = 'block' | 'inline' | 'invisible';

/** An open element, or the document. */
interface Level {
  /** The white space between its children may change. */
  isIndented: boolean;
  /** No white space anywhere inside it may change. */
  isFixed: boolean;
  /** By `xml:space`, which an inner element can switch off again. */
  preservesSpace: boolean;
  previous: Neighbour;
}

export class Indenter {
  private readonly sink: XmlSink;
  private readonly isHtml: boolean;
  private readonly isHtml5: boolean;
  private readonly suppressed: ReadonlySet<string>;
  private readonly outer: Level[] = [];
  private level: Level = { isIndented: true, isFixed: false, preservesSpace: false, previous: 'inline' };
  /** White space from the tree, which a line break may yet replace. */
  private heldSpace = '';

  constructor(sink: XmlSink, { method, isHtml5, suppressIndentation }: OutputParameters) {
    this.sink = sink;
    this.isHtml = method === 'html' || method === 'xhtml';
    this.isHtml5 = isHtml5;
    this.suppressed = new Set([...suppressIndentation].map((name) => this.keyOf(namespacePart(name), localPart(name))));
  }

  /** Gives true if it takes the text, which the caller must then not write. */
  takesText(text: string): boolean {
    if (this.level.isIndented && this.outer.length > 0) {
      this.heldSpace = text;
      return true;
    }
    this.level.previous = 'inline';
    return false;
  }

  /** For the XML declaration and the DOCTYPE. */
  beforeDeclaration(): void {
    this.beforeChild('block');
  }

  beforeCommentOrInstruction(): void {
    this.beforeChild(this.isHtml && this.outer.length > 0 ? 'invisible' : 'block');
  }

  beforeElement(name: Name): void {
    this.beforeChild(this.isInline(name) ? 'inline' : 'block');
  }

  /** Comes after the element's start tag. */
  enter(tree: Tree, element: number, name: Name, attributes: readonly Attribute[]): void {
    const parent = this.level;
    const space = attributes.find(({ name }) => name.namespace === XML_NAMESPACE && name.localName === 'space');
    const preservesSpace = space ? space.value.trim() === 'preserve' : parent.preservesSpace;
    const keepsAll = parent.isFixed || this.keepsWhiteSpace(name);
    const content = keepsAll ? 'other' : contentOf(tree, element);
    // In HTML the kind of an element tells whether space next to it shows. In XML any space within a text may matter.
    const isFixed = keepsAll || (content === 'text' && !this.isHtml);
    this.outer.push(parent);
    this.level = { isIndented: content === 'elements' && !preservesSpace, isFixed, preservesSpace, previous: 'block' };
  }

  /** Comes before the element's end tag. */
  leave(): void {
    this.fillGap('block', this.outer.length - 1);
    this.level = this.outer.pop() as Level;
  }

  private beforeChild(next: Neighbour): void {
    this.fillGap(next, this.outer.length);
    this.level.previous = next;
  }

  private fillGap(next: Neighbour, depth: number): void {
    const { isIndented, previous } = this.level;
    const mayBreak = previous !== 'inline' && next !== 'inline' && (previous === 'block' || next === 'block');
    if (isIndented && mayBreak) this.sink.lineBreak(depth);
    else if (this.heldSpace !== '') this.sink.text(this.heldSpace);
    this.heldSpace = '';
  }

  private keepsWhiteSpace(name: Name): boolean {
    const { namespace, localName } = name;
    if (this.suppressed.has(this.keyOf(namespace, localName)) || this.isInline(name)) return true;
    return this.isHtml && mayBeHtml(namespace) && FORMATTED_ELEMENTS.has(lowerCase(localName));
  }

  /** SVG and MathML are inline, and all other foreign elements are like `div`. */
  private isInline({ namespace, localName }: Name): boolean {
    if (!this.isHtml) return false;
    return mayBeHtml(namespace) ? !BLOCK_ELEMENTS.has(lowerCase(localName)) : HTML5_NAMESPACES.has(namespace);
  }

  /** The same for names that match in `suppress-indentation`. */
  private keyOf(namespace: string, localName: string): string {
    const ignoresCase = this.isHtml && (namespace === '' || (this.isHtml5 && namespace === XHTML_NAMESPACE));
    return ignoresCase ? lowerCase(localName) : expandedName(namespace, localName);
  }
}

/** A browser goes by the name, even where the output method does not count the element as HTML. */
const mayBeHtml = (namespace: string): boolean => namespace === '' || namespace === XHTML_NAMESPACE;

/** 'text' if a child is text that is not blank, or else 'elements' if a child is an element. */
function contentOf({ nodes, values }: Tree, element: number): 'text' | 'elements' | 'other' {
  let hasElements = false;
  for (let child = element + 1, end = nodes.end(element); child <= end; child = nodes.end(child) + 1) {
    spend(1);
    const kind = nodes.kind(child);
    if (kind === Kind.Text && !isBlank(values.string(child))) return 'text';
    hasElements ||= kind === Kind.Element;
  }
  return hasElements ? 'elements' : 'other';
}
