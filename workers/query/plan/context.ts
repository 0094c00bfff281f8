// What an expression takes from the place where it is written: https://www.w3.org/TR/xquery-31/#static_context

/** https://www.w3.org/TR/xquery-31/#id-decimal-format-decl, by the properties' own names. */
export type DecimalFormat = Record<
  | 'decimal-separator'
  | 'grouping-separator'
  | 'exponent-separator'
  | 'infinity'
  | 'minus-sign'
  | 'NaN'
  | 'percent'
  | 'per-mille'
  | 'zero-digit'
  | 'digit'
  | 'pattern-separator',
  string
>;

export const DEFAULT_DECIMAL_FORMAT: DecimalFormat = {
  'decimal-separator': '.',
  'grouping-separator': ',',
  'exponent-separator': 'e',
  infinity: 'Infinity',
  'minus-sign': '-',
  NaN: 'NaN',
  percent: '%',
  'per-mille': '‰',
  'zero-digit': '0',
  digit: '#',
  'pattern-separator': ';',
};

export const CODEPOINT_COLLATION = 'http://www.w3.org/2005/xpath-functions/collation/codepoint';

/** The parts that are still needed once names have been resolved. */
export interface StaticContext {
  /** The empty prefix gives the default namespace of elements. */
  namespaces: ReadonlyMap<string, string>;
  baseUri: string | undefined;
  /** An absolute URI. */
  defaultCollation: string;
  /** By expanded name, in the form of `expandedName`. The default format, if it was declared, is under ''. */
  decimalFormats: ReadonlyMap<string, DecimalFormat>;
  /** The two halves of `declare copy-namespaces`. */
  preservesNamespaces: boolean;
  inheritsNamespaces: boolean;
  /** Set for an expression in XPath 1.0, whose regular expressions have a laxer syntax. */
  isXPath1?: boolean;
}
