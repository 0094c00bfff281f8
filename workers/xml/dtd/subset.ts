// Parses the declarations of an internal or external subset: https://www.w3.org/TR/xml/#NT-extSubsetDecl

import { readComment, readInstruction } from '../comments-and-pis.ts';
import type { Scanner } from '../scanner.ts';
import {
  readAttributeList,
  readElementDeclaration,
  readEntityDeclaration,
  readNotationDeclaration,
} from './declarations.ts';
import { type AttributeDeclaration, Dtd, type Site } from './dtd.ts';
import type { DtdFile } from './dtd-files.ts';
import { attributeFault, elementFault } from './dtd-rules.ts';
import type { Entities } from './entities.ts';
import { ParameterEntities } from './parameter-entities.ts';

const MAX_SECTION_NESTING = 256;

export class SubsetReader {
  readonly dtd = new Dtd();
  readonly parameters: ParameterEntities;
  private readonly entities: Entities;
  private readonly standalone: boolean;
  /** Checks that must wait for the end of the DTD, because later declarations can change their result. */
  private readonly deferred: { site: Site; fault: () => string | undefined }[] = [];
  private openSections = 0;

  constructor(entities: Entities, standalone: boolean) {
    this.entities = entities;
    this.standalone = standalone;
    this.parameters = new ParameterEntities(entities, standalone);
  }

  /** After an unread parameter entity, later declarations must be ignored: https://www.w3.org/TR/xml/#proc-types */
  private get ignoresDeclarations(): boolean {
    return this.parameters.hasUnread && !this.standalone;
  }

  /** Reads declarations, and stops at the first thing that cannot be part of a subset. */
  read(scanner: Scanner): void {
    const { maxSchemaBytes } = this.entities.limits;
    const from = scanner.at;
    let comment: string | undefined;
    for (scanner.skipSpace(); ; scanner.skipSpace()) {
      if (scanner.at - from > maxSchemaBytes) {
        scanner.fail(`the DTD is larger than ${maxSchemaBytes} bytes (--max-schema-bytes)`, from, 'LIMIT_EXCEEDED');
      }
      const before = comment;
      comment = undefined;
      if (scanner.sees('<!--')) comment = readComment(scanner).trim();
      else if (scanner.sees('<?')) readInstruction(scanner);
      else if (scanner.sees('<![')) this.readConditionalSection(scanner);
      else if (scanner.sees('<!')) this.readDeclaration(scanner, before);
      else if (scanner.sees('%')) this.parameters.include(scanner, (inner) => this.readWhole(inner));
      else return;
    }
  }

  readFile(file: DtdFile): void {
    this.parameters.readFile(file, (scanner) => this.readWhole(scanner));
  }

  /** Runs the deferred checks. Call it after the last declaration. */
  checkDeferred(): void {
    for (const { site, fault } of this.deferred) if (!this.entities.faults.isFull) this.report(fault(), site);
  }

  private report(fault: string | undefined, site: Site): void {
    if (fault) this.entities.faults.add(fault, site);
  }

  private readWhole(scanner: Scanner): void {
    this.read(scanner);
    if (!scanner.ended) scanner.failExpecting('a declaration');
  }

  /** https://www.w3.org/TR/xml/#sec-condition-sect */
  private readConditionalSection(scanner: Scanner): void {
    const from = scanner.at;
    if (this.parameters.file === undefined) scanner.fail('a conditional section cannot stand in the internal subset');
    if (++this.openSections > MAX_SECTION_NESTING) {
      scanner.fail(`conditional sections are nested more than ${MAX_SECTION_NESTING} deep`, from, 'LIMIT_EXCEEDED');
    }
    scanner.at += '<!['.length;
    const opening = this.parameters.replaceUpTo('[', scanner, from);
    opening.skipSpace();
    const isIncluded = opening.take('INCLUDE');
    if (!isIncluded && !opening.take('IGNORE')) opening.failExpecting('INCLUDE or IGNORE');
    opening.skipSpace();
    opening.expect('[', 'to open the conditional section');
    if (isIncluded) {
      this.read(scanner);
      scanner.expect(']]>', 'or a declaration');
    } else skipIgnoredSection(scanner, from);
    this.openSections--;
  }

  private readDeclaration(outer: Scanner, comment: string | undefined): void {
    const site = this.parameters.siteOf(outer, outer.at);
    outer.at += '<!'.length;
    const keyword = outer.name('ELEMENT, ATTLIST, ENTITY or NOTATION');
    const scanner = this.parameters.replaceUpTo('>', outer, site.at);
    scanner.expectSpace(`after <!${keyword}`);
    if (keyword === 'ELEMENT') this.declareElement(scanner, site, comment);
    else if (keyword === 'ATTLIST') this.declareAttributes(scanner, site);
    else if (keyword === 'ENTITY') this.declareEntity(scanner, site);
    else if (keyword === 'NOTATION') this.declareNotation(scanner, site);
    else outer.fail(`expected ELEMENT, ATTLIST, ENTITY or NOTATION, found '${keyword}'`, site.at + '<!'.length);
    scanner.skipSpace();
    scanner.expect('>', `to end <!${keyword}`);
  }

  private declareElement(scanner: Scanner, site: Site, comment: string | undefined): void {
    const { elements } = this.dtd;
    const element = { ...readElementDeclaration(scanner), comment, isExternal: isExternal(site) };
    this.report(elementFault(element, this.dtd), site);
    if (!elements.has(element.name)) elements.set(element.name, element);
  }

  private declareAttributes(scanner: Scanner, site: Site): void {
    const { element, attributes } = readAttributeList(scanner, this.entities);
    if (this.ignoresDeclarations) return;
    const list = this.dtd.attributeLists.get(element) ?? new Map<string, AttributeDeclaration>();
    this.dtd.attributeLists.set(element, list);
    for (const attribute of attributes) {
      if (list.has(attribute.name)) continue;
      attribute.isExternal = isExternal(site);
      list.set(attribute.name, attribute);
      this.deferred.push({ site, fault: () => attributeFault(element, attribute, this.dtd) });
    }
  }

  private declareEntity(scanner: Scanner, site: Site): void {
    const { name, isParameter, entity } = readEntityDeclaration(scanner, this.parameters);
    const table = isParameter ? this.entities.parameter : this.entities.general;
    if (this.ignoresDeclarations || table.has(name)) return;
    table.set(name, { ...entity, isExternal: isExternal(site) });
    if (entity.kind !== 'unparsed') return;
    const cause = `the entity ${name} has the notation ${entity.notation}, which is not declared`;
    this.deferred.push({ site, fault: () => (this.dtd.notations.has(entity.notation) ? undefined : cause) });
  }

  private declareNotation(scanner: Scanner, site: Site): void {
    const name = readNotationDeclaration(scanner);
    if (this.dtd.notations.has(name)) this.report(`the notation ${name} is declared twice`, site);
    this.dtd.notations.add(name);
  }
}

const isExternal = ({ file, scanner }: Site): boolean => file !== undefined || scanner.origin !== undefined;

function skipIgnoredSection(scanner: Scanner, openedAt: number): void {
  for (let depth = 1; depth > 0; ) {
    if (scanner.ended) scanner.fail("the conditional section is never closed with ']]>'", openedAt);
    if (scanner.take('<![')) depth++;
    else if (scanner.take(']]>')) depth--;
    else scanner.checkCharacter(scanner.at++);
  }
}
