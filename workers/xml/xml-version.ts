export type XmlVersion = '1.0' | '1.1';
