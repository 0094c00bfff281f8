// The document type declaration and its internal subset: https://www.w3.org/TR/xml/#sec-prolog-dtd

import {
  type AttributeDeclaration,
  type ExternalId,
  readAttributeList,
  readElementDeclaration,
  readEntityDeclaration,
  readExternalId,
  readNotationDeclaration,
} from './declarations.ts';
import type { Entities } from './entities.ts';
import { readComment, readInstruction } from './misc.ts';
import type { Scanner } from './scanner.ts';

export interface Doctype extends ExternalId {
  name: string;
}

/** By element name, then by attribute name, both as written. */
export type AttributeLists = Map<string, Map<string, AttributeDeclaration>>;

export class DoctypeReader {
  readonly attributeLists: AttributeLists = new Map();
  private readonly entities: Entities;
  private readonly standalone: boolean;
  /** An unread parameter entity might have overridden what follows: https://www.w3.org/TR/xml/#proc-types */
  private ignoresDeclarations = false;

  constructor(entities: Entities, standalone: boolean) {
    this.entities = entities;
    this.standalone = standalone;
  }

  /** At `<!DOCTYPE`. */
  read(scanner: Scanner): Doctype {
    scanner.expect('<!DOCTYPE');
    scanner.expectSpace('after <!DOCTYPE');
    const name = scanner.qualifiedName("the root element's name");
    const isExternal = scanner.skipSpace() && !scanner.sees('[') && !scanner.sees('>');
    const externalId = isExternal ? readExternalId(scanner) : { publicId: null, systemId: null };
    this.entities.mayBeIncomplete = isExternal && !this.standalone;
    scanner.skipSpace();
    if (scanner.take('[')) {
      this.readSubset(scanner);
      scanner.expect(']', 'or a declaration');
      scanner.skipSpace();
    }
    scanner.expect('>', 'to end the DOCTYPE');
    return { name, ...externalId };
  }

  private readSubset(scanner: Scanner): void {
    for (scanner.skipSpace(); ; scanner.skipSpace()) {
      if (scanner.sees('<!--')) readComment(scanner);
      else if (scanner.sees('<?')) readInstruction(scanner);
      else if (scanner.sees('<!')) this.readDeclaration(scanner);
      else if (scanner.sees('%')) this.readParameterReference(scanner);
      else return;
    }
  }

  private readDeclaration(scanner: Scanner): void {
    const from = scanner.at;
    scanner.at += '<!'.length;
    if (scanner.sees('[')) scanner.fail('a conditional section cannot stand in the internal subset', from);
    const keyword = scanner.name('ELEMENT, ATTLIST, ENTITY or NOTATION');
    scanner.expectSpace(`after <!${keyword}`);
    if (keyword === 'ELEMENT') readElementDeclaration(scanner);
    else if (keyword === 'ATTLIST') this.declareAttributes(scanner);
    else if (keyword === 'ENTITY') this.declareEntity(scanner);
    else if (keyword === 'NOTATION') readNotationDeclaration(scanner);
    else scanner.fail(`expected ELEMENT, ATTLIST, ENTITY or NOTATION, found '${keyword}'`, from + '<!'.length);
    scanner.skipSpace();
    scanner.expect('>', `to end <!${keyword}`);
  }

  private declareAttributes(scanner: Scanner): void {
    const { element, attributes } = readAttributeList(scanner, this.entities);
    if (this.ignoresDeclarations) return;
    const list = this.attributeLists.get(element) ?? new Map<string, AttributeDeclaration>();
    this.attributeLists.set(element, list);
    for (const attribute of attributes) if (!list.has(attribute.name)) list.set(attribute.name, attribute);
  }

  private declareEntity(scanner: Scanner): void {
    const { name, isParameter, entity } = readEntityDeclaration(scanner);
    const table = isParameter ? this.entities.parameter : this.entities.general;
    if (!this.ignoresDeclarations && !table.has(name)) table.set(name, entity);
  }

  private readParameterReference(scanner: Scanner): void {
    const from = scanner.at++;
    const name = scanner.ncName('the name of a parameter entity');
    scanner.expect(';', `after %${name}`);
    this.entities.mayBeIncomplete = !this.standalone;
    const entity = this.entities.parameter.get(name);
    if (!entity && this.standalone) scanner.fail(`the parameter entity %${name}; is not declared`, from);
    if (entity?.kind !== 'internal') {
      this.ignoresDeclarations = !this.standalone;
      return;
    }
    this.entities.expand(entity.replacement, scanner, from, (inner) => {
      this.readSubset(inner);
      if (!inner.ended) inner.failExpecting('a declaration');
    });
  }
}
