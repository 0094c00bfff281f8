/** Literal text, or the XPath of a placeholder. */
export type Piece = string | { xpath: string };

/**
 * Matches an escaped brace, a whole placeholder, a lone brace or plain text. A placeholder may have braces inside
 * string literals and in `Q{uri}name`.
 */
const TOKEN = /\{\{|\}\}|\{((?:Q\{[^{}]*\}|'[^']*'|"[^"]*"|[^{}'"])*)\}|[{}]|[^{}]+/g;

export function piecesOf(text: string, fail: (cause: string) => never): Piece[] {
  return Array.from(text.matchAll(TOKEN), ([token, xpath]): Piece => {
    if (xpath !== undefined) return { xpath };
    if (token === '{') fail("a placeholder, or a quote in it, is never closed; write {{ for a plain '{'");
    if (token === '}') fail("this '}' closes no placeholder; write }} for a plain '}'");
    return token === '{{' || token === '}}' ? token[0] : token;
  });
}
