// Evaluates XPath with libxml2, to get the answers that Xylem's are compared with.

import { ParseOption, XmlDocument } from 'libxml2-wasm';

const AS_XPATH_SEES_IT =
  ParseOption.XML_PARSE_NOENT |
  ParseOption.XML_PARSE_DTDATTR |
  ParseOption.XML_PARSE_NOCDATA |
  ParseOption.XML_PARSE_NO_XXE |
  ParseOption.XML_PARSE_NONET |
  ParseOption.XML_PARSE_HUGE;

export class Oracle {
  constructor(content) {
    this.document = XmlDocument.fromBuffer(Buffer.from(content), { option: AS_XPATH_SEES_IT });
    // The document's own `eval` would start at the root element, and XPath starts at the document node.
    this.context = this.document.get('/');
  }

  evaluate(xpath, namespaces) {
    return this.context.eval(xpath, namespaces);
  }

  /** Each selected node's number among all the nodes of the document, attributes included, in document order. */
  numbersOf(xpath, namespaces) {
    this.nodes ??= this.inOrder(this.context);
    // The library wraps a node in a new object each time, so nodes are told apart by their address in memory.
    this.numbers ??= new Map(this.nodes.map((node, index) => [node._nodePtr, index]));
    return this.evaluate(xpath, namespaces)
      .map((node) => this.numbers.get(node._nodePtr))
      .sort((a, b) => a - b);
  }

  /** The string values of the selected nodes, in document order. */
  stringsOf(xpath, namespaces) {
    return this.numbersOf(xpath, namespaces).map((number) => this.nodes[number].eval('string(.)'));
  }

  inOrder(node) {
    return [node, ...node.find('@*'), ...node.find('node()').flatMap((child) => this.inOrder(child))];
  }

  dispose() {
    this.document.dispose();
  }
}
