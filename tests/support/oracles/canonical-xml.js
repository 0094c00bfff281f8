import { XmlDocument } from 'libxml2-wasm';

/** Engines may write one tree in several ways, such as `<a/>` and `<a></a>`. This gives one text for all of them. */
export function canonicalXml(text) {
  const document = XmlDocument.fromString(text);
  try {
    return document.canonicalizeToString();
  } finally {
    document.dispose();
  }
}
