/**
 * An XPath that selects the context node only if it is small enough to fetch. The API has no field for a node's size,
 * and the `xml` or `text` of a root element can be hundreds of megabytes.
 */
export const ifSmall = (elements: number, characters: number): string =>
  `self::node()[not(descendant::*[${elements}])][string-length() < ${characters}]` +
  `[not(.//@*[string-length() > ${characters}])]`;
