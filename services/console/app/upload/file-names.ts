// Which files of a folder are uploaded. The rules are those of `xylem import`, so that both store the same files.

export const XML_EXTENSIONS =
  'xml atom dbk dita ditamap gml gpx kml musicxml nxml opf rdf rss svg tei tmx wsdl xbrl xht xhtml xlf xliff xsl xslt'.split(
    ' ',
  );

const XML_NAME = new RegExp(`\\.(?:${XML_EXTENSIONS.join('|')})(?:\\.gz)?$`, 'i');

export const isXmlName = (name: string): boolean => XML_NAME.test(name);

/** Hidden files, lock files and other things that tools leave beside a user's own files. */
export const isClutter = (name: string): boolean => /^(?:\.|~\$|__MACOSX$|node_modules$)/.test(name);
