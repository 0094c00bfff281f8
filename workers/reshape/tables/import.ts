// Rebuilds XML documents from the tables of an SQL dump. `parent_id` defines the tree and `node_id` only orders
// siblings, so users can add and remove rows without renumbering the rest.

import { isUtf8 } from 'node:buffer';
import type { UploadSource } from '../../collection/write/build.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { declarationMarkup } from '../../segment/text/markup.ts';
import { codePointLabel, isNcName } from '../../xml/characters.ts';
import { escapeAttribute, escapeText, PREDEFINED_ENTITIES } from '../../xml/escapes.ts';
import { bindingFault, NamespaceScope } from '../../xml/namespaces.ts';
import { versionNamed } from '../../xml/version-11.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import { characterFault, unescapableIn } from '../forbidden-character.ts';
import { type DumpRow, type Refuse, readDump } from './dump.ts';
import { indexBy, type Structure, structureOf } from './structure.ts';

const NODE_TABLES = ['element', 'xmlns', 'attr_content', 'content', 'comment', 'pi'] as const;
type NodeRow = { [Table in (typeof NODE_TABLES)[number]]: DumpRow<Table> }[(typeof NODE_TABLES)[number]];

/**
 * `maxBytes` limits the documents' total size. The dump's own size does not, because a DOCTYPE or a name that it holds
 * once may be repeated in every document.
 */
export function documentsFromTables(content: string | Uint8Array, limits: Limits, maxBytes: number): UploadSource[] {
  const dump = readDump(decode(content));
  const structure = structureOf(dump, limits);
  const nodes = new Map([...structure.files.keys()].map((id): [number, NodeRow[]] => [id, []]));
  for (const table of NODE_TABLES) {
    for (const row of dump.rows[table])
      (nodes.get(row.file_id) ?? dump.refuse(row, `there is no file ${row.file_id}`)).push(row);
  }
  let bytes = 0;
  return [...structure.files].map(([id, file]) => {
    const xml = new DocumentBuilder(structure, dump.refuse, versionNamed(file.xml_version), nodes.get(id) ?? []).build(
      file,
    );
    bytes += xml.length;
    if (bytes <= maxBytes) return { uri: file.uri, content: xml };
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `the dump's documents are larger than ${maxBytes} bytes (--max-request-bytes)`,
    );
  });
}

function decode(content: string | Uint8Array): string {
  if (typeof content === 'string') return content.replace(/^\ufeff/, '');
  // Windows PowerShell writes UTF-16 when output is redirected to a file.
  if (content[0] === 0xff && content[1] === 0xfe) return new TextDecoder('utf-16le').decode(content);
  if (isUtf8(content)) return new TextDecoder().decode(content);
  throw new XylemError('BAD_USER_INPUT', 'the dump is not SQL text in UTF-8; for pg_dump, use --encoding=UTF8');
}

class DocumentBuilder {
  private readonly structure: Structure;
  private readonly refuse: Refuse;
  private readonly version: XmlVersion;
  private readonly unwritten: Map<number, NodeRow>;
  private readonly children = new Map<number | null, NodeRow[]>();
  private readonly scope = new NamespaceScope();

  constructor(structure: Structure, refuse: Refuse, version: XmlVersion, rows: NodeRow[]) {
    this.structure = structure;
    this.refuse = refuse;
    this.version = version;
    this.unwritten = indexBy(rows, 'node_id', refuse);
    for (const row of rows.sort((a, b) => a.node_id - b.node_id)) {
      if (row.parent_id !== null && this.unwritten.get(row.parent_id)?.table !== 'element')
        refuse(row, `the file ${row.file_id} has no element ${row.parent_id}`);
      if (!this.children.get(row.parent_id)?.push(row)) this.children.set(row.parent_id, [row]);
    }
  }

  build(file: DumpRow<'file'>): string {
    const top = this.children.get(null) ?? [];
    const [root, second] = top.filter((row) => row.table === 'element');
    if (!root) this.refuse(file, `${file.uri} has no root element`);
    if (second) this.refuse(second, `${file.uri} has a second root element`);
    const lines = top.map((row) => (row.table === 'element' ? this.tree(row) : this.leaf(row)));
    for (const row of this.unwritten.values())
      this.refuse(row, `the ancestors of the node ${row.node_id} form a cycle`);
    if (file.dtd_id !== null) {
      const doctype = this.structure.doctypes.get(file.dtd_id) ?? this.refuse(file, `there is no dtd ${file.dtd_id}`);
      const follower = Math.min(file.doctype_before ?? root.node_id, root.node_id);
      const place = top.findIndex((row) => row.node_id >= follower);
      lines.splice(place, 0, doctype);
    }
    return `${[...this.declaration(file), ...lines].join('\n')}\n`;
  }

  private declaration(file: DumpRow<'file'>): string[] {
    const { xml_version: version, standalone } = file;
    if (version === null && standalone === null) return [];
    if (!/^1\.[0-9]+$/.test(version ?? '')) this.refuse(file, 'xml_version must be like 1.0');
    if (!/^(?:yes|no)$/.test(standalone ?? 'no')) this.refuse(file, 'standalone must be yes, no or NULL');
    return [`<?xml version="${version}" encoding="UTF-8"${standalone ? ` standalone="${standalone}"` : ''}?>`];
  }

  /** Writes an element and its subtree. It uses an explicit stack, since a document may be too deep for recursion. */
  private tree(root: DumpRow<'element'>): string {
    const open: { name: string; tag: number; rest: NodeRow[] }[] = [];
    let xml = '';
    const enter = (element: DumpRow<'element'>): void => {
      const tag = this.structure.tags.get(element.tag_id) ?? this.refuse(element, `there is no tag ${element.tag_id}`);
      if (tag.parent_tag_id !== (open.at(-1)?.tag ?? null))
        this.refuse(element, `the tag ${tag.tag_id} has a parent_tag_id that is not the tag of this element's parent`);
      this.unwritten.delete(element.node_id);
      const inside = this.children.get(element.node_id) ?? [];
      const declarations = this.declare(
        inside.filter((row) => row.table === 'xmlns'),
        open.length,
      );
      const name = this.nameOf(tag, element);
      const attributes = inside.filter((row) => row.table === 'attr_content');
      const rest = inside.filter((row) => row.table !== 'xmlns' && row.table !== 'attr_content').reverse();
      xml += `<${name}${declarations}${this.attributes(attributes, tag)}${rest.length > 0 ? '>' : '/>'}`;
      if (rest.length > 0) open.push({ name, tag: tag.tag_id, rest });
      else this.scope.leave(open.length);
    };
    for (enter(root); open.length > 0; ) {
      const row = open[open.length - 1].rest.pop();
      if (!row) {
        xml += `</${open.pop()?.name}>`;
        this.scope.leave(open.length);
      } else if (row.table === 'element') enter(row);
      else xml += this.leaf(row);
    }
    return xml;
  }

  private declare(rows: DumpRow<'xmlns'>[], depth: number): string {
    const seen = new Set<string>();
    let markup = '';
    for (const row of rows) {
      const [prefix, uri] = [row.prefix ?? '', row.namespace ?? ''];
      const fault =
        prefix && !isNcName(prefix)
          ? `${JSON.stringify(prefix)} is no prefix`
          : bindingFault(prefix, uri, this.version);
      if (fault) this.refuse(row, fault);
      if (seen.has(prefix))
        this.refuse(row, `the element ${row.parent_id} declares ${prefix || 'the default namespace'} twice`);
      seen.add(prefix);
      this.scope.bind(depth, prefix, uri);
      markup += ` ${declarationMarkup(prefix, this.consume(row, uri))}`;
    }
    return markup;
  }

  private nameOf({ table, prefix, name, namespace }: DumpRow<'tag'> | DumpRow<'tag_attr'>, user: NodeRow): string {
    const written = prefix ? `${prefix}:${name}` : name;
    const inScope = prefix || table === 'tag' ? this.scope.lookUp(prefix ?? '') : '';
    if (inScope === (namespace ?? '')) return written;
    const wanted = namespace ? `the namespace ${namespace}` : 'no namespace';
    return this.refuse(user, `${table} has ${written} in ${wanted}, but the rows of xmlns do not say so here`);
  }

  private attributes(rows: DumpRow<'attr_content'>[], tag: DumpRow<'tag'>): string {
    const seen = new Set<string>();
    let markup = '';
    for (const row of rows) {
      const attribute = this.structure.attributes.get(row.attr_id);
      if (attribute?.tag_id !== tag.tag_id) this.refuse(row, `the tag ${tag.tag_id} has no attribute ${row.attr_id}`);
      const name = this.nameOf(attribute, row);
      const expanded = `${attribute.name} ${attribute.namespace ?? ''}`;
      if (seen.has(expanded)) this.refuse(row, `the element ${row.parent_id} has the attribute ${name} twice`);
      seen.add(expanded);
      markup += ` ${name}="${withUnreadEntities(escapeAttribute(this.consume(row, row.value), this.version), row)}"`;
    }
    return markup;
  }

  private leaf(row: NodeRow): string {
    const value = this.consume(row, 'value' in row ? row.value : '');
    if (row.table === 'content') return withUnreadEntities(escapeText(value, this.version), row);
    const unescapable = unescapableIn(value, this.version);
    if (unescapable)
      this.refuse(
        row,
        `XML 1.1 can hold the character ${codePointLabel(unescapable.charCodeAt(0))} only in text and attributes`,
      );
    if (row.table === 'pi') {
      if (!isNcName(row.target) || /^xml$/i.test(row.target))
        this.refuse(row, `${JSON.stringify(row.target)} is no target`);
      if (value.includes('?>')) this.refuse(row, "an instruction cannot hold '?>'");
      return `<?${row.target}${value && ` ${value}`}?>`;
    }
    if (/--|-$/.test(value)) this.refuse(row, "a comment cannot hold '--' or end with '-'");
    return `<!--${value}-->`;
  }

  private consume(row: NodeRow, text: string): string {
    const fault = characterFault(text, this.version);
    if (fault) this.refuse(row, fault);
    this.unwritten.delete(row.node_id);
    return text;
  }
}

function withUnreadEntities(escaped: string, { unread_entities }: { unread_entities: string | null }): string {
  if (!unread_entities) return escaped;
  const names = new Set(unread_entities.split(' ').filter((name) => isNcName(name) && !PREDEFINED_ENTITIES.has(name)));
  return escaped.replace(/&amp;([^&;]+);/g, (text, name: string) => (names.has(name) ? `&${name};` : text));
}
