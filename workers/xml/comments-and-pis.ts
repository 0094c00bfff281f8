// Parses comments, processing instructions and the XML declaration.

import { GREATER_THAN, isSpace } from './characters.ts';
import { causeOfLateDeclaration } from './error-hints.ts';
import type { Scanner } from './scanner.ts';
import { versionNamed } from './version-11.ts';
import type { XmlVersion } from './xml-version.ts';

/** Reads a comment, starting at its `<!--`, and returns its text. */
export function readComment(scanner: Scanner): string {
  const openedAt = scanner.at;
  scanner.at += '<!--'.length;
  const from = scanner.at;
  if (scanner.bytes.indexOf('-->', from) < 0) scanner.fail("the comment is never closed with '-->'", openedAt);
  const to = scanner.skipPast('--', 'the comment', openedAt);
  if (scanner.peek() !== GREATER_THAN) scanner.fail("'--' is not allowed inside a comment", to);
  scanner.at++;
  return scanner.text(from, to);
}

/** Reads a processing instruction, starting at its `<?`. */
export function readInstruction(scanner: Scanner): { target: string; data: string } {
  const openedAt = scanner.at;
  scanner.at += '<?'.length;
  const target = scanner.ncName('the target of a processing instruction');
  if (target === 'xml') scanner.fail(causeOfLateDeclaration(scanner.bytes.toString('utf8', 0, openedAt)), openedAt);
  if (target.toLowerCase() === 'xml')
    scanner.fail(`the name '${target}' is reserved; a declaration starts '<?xml'`, openedAt);
  if (!scanner.sees('?>')) scanner.expectSpace(`or '?>' after <?${target}`);
  const from = scanner.at;
  return { target, data: scanner.text(from, scanner.skipPast('?>', 'the processing instruction', openedAt)) };
}

/** Reads the XML declaration, if there is one. */
export function readXmlDeclaration(scanner: Scanner): { version: XmlVersion; standalone: boolean } {
  if (!scanner.sees('<?xml') || !isSpace(scanner.peek('<?xml'.length))) return { version: '1.0', standalone: false };
  scanner.at += '<?xml'.length;
  const version = readPseudoAttribute(scanner, 'version', /^1\.[0-9]+$/);
  if (!version) {
    scanner.skipSpace();
    scanner.failExpecting('version="1.0" first in the XML declaration');
  }
  readPseudoAttribute(scanner, 'encoding', /^[A-Za-z][\w.-]*$/);
  const standalone = readPseudoAttribute(scanner, 'standalone', /^(?:yes|no)$/);
  scanner.skipSpace();
  scanner.expect('?>', 'to end the XML declaration');
  return { version: versionNamed(version), standalone: standalone === 'yes' };
}

function readPseudoAttribute(scanner: Scanner, name: string, allowed: RegExp): string | undefined {
  const before = scanner.at;
  if (!scanner.skipSpace() || !scanner.take(name)) {
    scanner.at = before;
    return undefined;
  }
  scanner.skipSpace();
  scanner.expect('=', `after ${name}`);
  scanner.skipSpace();
  const from = scanner.at;
  const value = scanner.literal(`the ${name}`);
  if (!allowed.test(value)) scanner.fail(`this is not a valid ${name} value`, from);
  return value;
}
