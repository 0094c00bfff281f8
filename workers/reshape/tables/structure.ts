// Checks and indexes the tables of a dump that do not hold nodes: `file`, `tag`, `tag_attr` and `dtd`.

import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { isNcName, isQualifiedName } from '../../xml/characters.ts';
import { DoctypeReader } from '../../xml/dtd/doctype.ts';
import { Entities } from '../../xml/dtd/entities.ts';
import { Scanner } from '../../xml/scanner.ts';
import { versionNamed } from '../../xml/version-11.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import { characterFault } from '../forbidden-character.ts';
import type { Dump, DumpRow, Refuse } from './dump.ts';
import type { TableName } from './layout.ts';

export interface Structure {
  files: Map<number, DumpRow<'file'>>;
  tags: Map<number, DumpRow<'tag'>>;
  attributes: Map<number, DumpRow<'tag_attr'>>;
  /** The markup of each DOCTYPE, by `dtd_id`. */
  doctypes: Map<number, string>;
}

export function indexBy<Row extends { table: TableName; at: number }, Column extends keyof Row & string>(
  rows: Row[],
  column: Column,
  refuse: Refuse,
): Map<Row[Column], Row> {
  const index = new Map<Row[Column], Row>();
  for (const row of rows) {
    if (index.has(row[column])) refuse(row, `the ${column} ${row[column]} is used twice`);
    index.set(row[column], row);
  }
  return index;
}

export function structureOf({ rows, refuse }: Dump, limits: Limits): Structure {
  const tags = indexBy(rows.tag, 'tag_id', refuse);
  for (const row of [...rows.tag, ...rows.tag_attr]) {
    for (const part of [row.prefix || row.name, row.name])
      if (!isNcName(part)) refuse(row, `${JSON.stringify(part)} is not an XML name without a colon`);
  }
  for (const tag of rows.tag) {
    const parent = tag.parent_tag_id === null ? { depth: -1 } : tags.get(tag.parent_tag_id);
    if (!parent) refuse(tag, `there is no tag ${tag.parent_tag_id}`);
    else if (tag.depth !== parent.depth + 1) refuse(tag, `the depth must be ${parent.depth + 1}, to follow its parent`);
  }
  for (const attribute of rows.tag_attr) {
    if (!tags.has(attribute.tag_id)) refuse(attribute, `there is no tag ${attribute.tag_id}`);
    if ((attribute.prefix || attribute.name) === 'xmlns') refuse(attribute, 'a namespace declaration belongs in xmlns');
  }
  indexBy(rows.file, 'uri', refuse);
  const dtds = [...indexBy(rows.dtd, 'dtd_id', refuse)];
  // A DOCTYPE is checked as XML 1.0 if any XML 1.0 file uses it, and otherwise as XML 1.1.
  const dtdsOf10 = new Set(
    rows.file.filter((file) => versionNamed(file.xml_version) === '1.0').map((file) => file.dtd_id),
  );
  return {
    files: indexBy(rows.file, 'file_id', refuse),
    tags,
    attributes: indexBy(rows.tag_attr, 'attr_id', refuse),
    doctypes: new Map(dtds.map(([id, dtd]) => [id, doctypeOf(dtd, dtdsOf10.has(id) ? '1.0' : '1.1', refuse, limits)])),
  };
}

function doctypeOf(dtd: DumpRow<'dtd'>, version: XmlVersion, refuse: Refuse, limits: Limits): string {
  const { name, public_id, system_id, internal_subset } = dtd;
  if (!isQualifiedName(name)) refuse(dtd, `${JSON.stringify(name)} is not an XML name`);
  if (public_id !== null && system_id === null) refuse(dtd, 'a public_id needs a system_id');
  const literals = [public_id, system_id].flatMap((text) => {
    if (text?.includes('"') && text.includes("'")) refuse(dtd, 'an identifier cannot hold both kinds of quote');
    return text === null ? [] : text.includes('"') ? `'${text}'` : `"${text}"`;
  });
  const keyword = system_id === null ? [] : [public_id === null ? 'SYSTEM' : 'PUBLIC'];
  const subset = internal_subset === null ? [] : [`[${internal_subset}]`];
  const markup = `<!DOCTYPE ${[name, ...keyword, ...literals, ...subset].join(' ')}>`;
  const fault = characterFault(markup);
  if (fault) refuse(dtd, fault);
  const bytes = Buffer.from(markup);
  const scanner = new Scanner(bytes);
  try {
    scanner.useVersion(version);
    new DoctypeReader(new Entities(bytes.length, limits), false).read(scanner);
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== 'MALFORMED_XML') throw error;
    refuse(dtd, `the DOCTYPE is not well-formed: ${error.message}`);
  }
  return scanner.ended ? markup : refuse(dtd, 'the internal_subset ends the DOCTYPE early');
}
