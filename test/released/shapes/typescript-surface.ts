import ts from 'typescript';
import { objectOf, type Shape, type Surface } from './shape.js';

const { TypeFlags, SymbolFlags, SignatureKind } = ts;

/** What modules export, by structure, so that moving or renaming an inner type changes nothing. */
export function typescriptSurface(
  entries: Record<string, string>,
  options: ts.CompilerOptions,
  { passedBack = [] as string[], unread = [] as string[] } = {},
): Surface {
  const host = {
    ...ts.createCompilerHost(options),
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  const program = ts.createProgram(Object.values(entries), options, host);
  const checker = program.getTypeChecker();
  const reader = new TypeReader(checker, unread);
  const roots: Surface['roots'] = {};
  for (const [entry, file] of Object.entries(entries)) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
    for (const exported of checker.getExportsOfModule(module).sort(byName)) {
      const symbol =
        exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      if (symbol.flags & SymbolFlags.Value) {
        const shape = reader.shapeOf(checker.getTypeOfSymbol(symbol));
        roots[`${entry} ${exported.name}`] = { shape, flows: ['received'] };
      }
      if (symbol.flags & SymbolFlags.Type) {
        const shape = reader.shapeOf(checker.getDeclaredTypeOfSymbol(symbol));
        roots[`${entry} type ${exported.name}`] = { shape, flows: ['named'] };
      }
    }
  }
  const { definitions } = reader;
  for (const [name, shape] of Object.entries(definitions)) {
    if (passedBack.includes(name.split(' ')[0]!)) shape.passedBack = true;
  }
  return { roots, definitions };
}

class TypeReader {
  readonly definitions: Record<string, Shape> = {};
  private readonly names = new Map<ts.Type, string>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly unread: string[],
  ) {}

  shapeOf(type: ts.Type): Shape {
    const { checker } = this;
    if (type.flags & (TypeFlags.Any | TypeFlags.Unknown | TypeFlags.Void)) return {};
    if (type.isStringLiteral() || type.isNumberLiteral()) return { const: type.value };
    if (type.flags & TypeFlags.BooleanLiteral) return { const: type === checker.getTrueType() };
    if (type.flags & TypeFlags.Instantiable) return { type: 'generic' };
    if (!(type.flags & TypeFlags.StructuredType)) return { type: checker.typeToString(type) };
    if (checker.isArrayType(type)) return { type: 'array', items: this.argumentsOf(type)[0] };
    if (checker.isTupleType(type)) return { type: 'tuple', holds: this.argumentsOf(type) };
    const declared = (type.symbol?.flags ?? 0) & (SymbolFlags.Class | SymbolFlags.Interface);
    if (declared && this.unread.includes(type.symbol.name)) return { type: 'unread' };
    if (declared && isForeign(type.symbol)) {
      const held = isIn(type.symbol, '/typescript/lib/') ? this.argumentsOf(type) : [];
      return { type: type.symbol.name, ...(held.length > 0 && { holds: held }) };
    }
    const named = type.aliasSymbol ?? (declared ? type.symbol : undefined);
    return named ? { $ref: this.define(type, named.name) } : this.structureOf(type);
  }

  private define(type: ts.Type, title: string): string {
    if (!this.names.has(type)) {
      let name = title;
      for (let count = 2; name in this.definitions; count++) name = `${title} ${count}`;
      this.names.set(type, name);
      this.definitions[name] = {};
      this.definitions[name] = this.structureOf(type);
    }
    return this.names.get(type)!;
  }

  private structureOf(type: ts.Type): Shape {
    const { checker } = this;
    if (type.isUnion()) return this.unionOf(type.types);
    const members = checker
      .getPropertiesOfType(type)
      .filter(isPublic)
      .sort(byName)
      .map((it) => this.member(it.name, it, !(it.flags & SymbolFlags.Optional)));
    for (const [label, kind] of [
      ['call', SignatureKind.Call],
      ['new', SignatureKind.Construct],
    ] as const) {
      const overloads = checker.getSignaturesOfType(type, kind).map((it) => this.callOf(it));
      if (overloads.length === 0) continue;
      const shape = overloads.length === 1 ? overloads[0]! : { anyOf: overloads };
      if (members.length === 0 && label === 'call') return shape;
      members.push([label, shape, true]);
    }
    const [index] = checker.getIndexInfosOfType(type);
    return {
      ...objectOf(members),
      ...(index && { additionalProperties: this.shapeOf(index.type) }),
    };
  }

  private callOf(signature: ts.Signature): Shape {
    const parameters = signature.parameters.map((parameter, index) => {
      const node = parameter.valueDeclaration as ts.ParameterDeclaration | undefined;
      const optional = node && (node.dotDotDotToken || this.checker.isOptionalParameter(node));
      return this.member(`${index + 1}`, parameter, !optional);
    });
    const gives = this.shapeOf(signature.getReturnType());
    return { type: 'function', takes: objectOf(parameters), gives };
  }

  private member(name: string, symbol: ts.Symbol, required: boolean): [string, Shape, boolean] {
    const type = this.checker.getTypeOfSymbol(symbol);
    if (required || !type.isUnion()) return [name, this.shapeOf(type), required];
    const present = type.types.filter(({ flags }) => !(flags & TypeFlags.Undefined));
    return [name, this.unionOf(present), false];
  }

  private unionOf(types: readonly ts.Type[]): Shape {
    const shapes = types.map((type) => this.shapeOf(type));
    if (shapes.length === 1) return shapes[0]!;
    const words = shapes.every((shape) => 'const' in shape);
    return words ? { enum: shapes.map((shape) => shape.const) } : { anyOf: shapes };
  }

  private argumentsOf(type: ts.Type): Shape[] {
    const { target } = type as ts.TypeReference;
    return this.checker
      .getTypeArguments(type as ts.TypeReference)
      .slice(0, target?.typeParameters?.length ?? 0)
      .map((it) => this.shapeOf(it));
  }
}

const byName = (left: ts.Symbol, right: ts.Symbol) => (left.name < right.name ? -1 : 1);

const isIn = (symbol: ts.Symbol | undefined, folder: string) =>
  symbol?.declarations?.some((it) => it.getSourceFile().fileName.includes(folder)) ?? false;

/** Another package's types are known by name, so that updating that package changes nothing. */
const isForeign = (symbol: ts.Symbol | undefined) => isIn(symbol, '/node_modules/');

function isPublic(member: ts.Symbol): boolean {
  const node = member.valueDeclaration;
  const hidden = ts.ModifierFlags.NonPublicAccessibilityModifier;
  if (node && ts.getCombinedModifierFlags(node) & hidden) return false;
  return !isForeign(member) && !/^(#|__@|prototype$)/.test(member.name);
}
