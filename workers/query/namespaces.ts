import { XML_NAMESPACE } from '../xml/namespaces.ts';

/** The prefixes that every query may use without declaring them. */
export const NAMESPACES = {
  xml: XML_NAMESPACE,
  xs: 'http://www.w3.org/2001/XMLSchema',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  fn: 'http://www.w3.org/2005/xpath-functions',
  math: 'http://www.w3.org/2005/xpath-functions/math',
  map: 'http://www.w3.org/2005/xpath-functions/map',
  array: 'http://www.w3.org/2005/xpath-functions/array',
  local: 'http://www.w3.org/2005/xquery-local-functions',
  err: 'http://www.w3.org/2005/xqt-errors',
  output: 'http://www.w3.org/2010/xslt-xquery-serialization',
  xylem: 'urn:xylem:functions',
} as const;
