import ts from 'typescript';

/**
 * esbuild's `keepNames` passes every class and function to a helper, `__name`. Classes need it,
 * since OpenAPI and errors show their names. A function passed to it has no name in a CPU profile,
 * and costs a call each time it is made. This blanks those calls, moving nothing, so that the
 * source map stays true.
 */
export function keepOnlyClassNames(code) {
  const file = ts.createSourceFile('bundle.js', code, {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  });
  let result = '';
  const copyTo = (end) => (result += code.slice(result.length, end));
  const blankTo = (end) => (result += code.slice(result.length, end).replace(/./g, ' '));

  function visit(node) {
    if (!namesFunction(node)) return void ts.forEachChild(node, visit);
    const [target] = node.arguments;
    // The brackets stay, since the function may be called or be an operand.
    copyTo(node.getStart(file));
    blankTo(node.expression.end);
    visit(target);
    copyTo(target.end);
    blankTo(node.end - 1);
  }
  visit(file);
  return copyTo(code.length);
}

/** A class is passed as `this`, from its static block, or as an expression. */
function namesFunction(node) {
  if (!ts.isCallExpression(node) || node.expression.text !== '__name') return false;
  const [target] = node.arguments;
  return target.kind !== ts.SyntaxKind.ThisKeyword && !ts.isClassExpression(target);
}
