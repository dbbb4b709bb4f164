// Writes docs/api.md from the package's entries and the declarations that they lead to, and the manual's
// table of warnings. With --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import prettier from 'prettier';
import ts from 'typescript';
import { ROOT } from './system.mjs';

const PAGE = join(ROOT, 'docs/api.md');
const ENTRIES = ['index', 'portfolio/index', 'server/index'];
const OPENING = `# API reference

<!-- Made from the source by \`npm run docs\`. Edit the source's comments, not this page. -->

The package loads with \`import\` or \`require\`, in the main thread or a worker. An unknown option is an error.
Every type here is exported, from \`volgrid\` or, from [Panels](#panels) on, from \`volgrid/portfolio\`. [The service](#the-service) is in \`volgrid/server\`. [The tutorial](tutorial.md) shows the calls in use, and [the glossary](glossary.md) has the terms.
`;

const declarations = ENTRIES.map((name) => join(ROOT, `dist/${name}.d.ts`));
const program = ts.createProgram(declarations, {
  module: ts.ModuleKind.Node16,
  target: ts.ScriptTarget.ES2023,
  strict: true,
  types: [],
});
const checker = program.getTypeChecker();

/** @type {(symbol: ts.Symbol) => ts.Symbol} */
const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const exportsOf = declarations.map((path) => {
  const entry = checker.getSymbolAtLocation(
    /** @type {ts.SourceFile} */ (program.getSourceFile(path)),
  );
  return new Map(
    checker
      .getExportsOfModule(/** @type {ts.Symbol} */ (entry))
      .map((symbol) => [symbol.name, original(symbol)]),
  );
});

/** A reader could not name a type that is mentioned but not exported. @type {(node: ts.Node) => void} */
function requireExported(node) {
  const name = ts.isTypeReferenceNode(node)
    ? node.typeName
    : ts.isExpressionWithTypeArguments(node)
      ? node.expression
      : undefined;
  const found = name && checker.getSymbolAtLocation(name);
  const symbol = found && original(found);
  const isOurs = symbol?.declarations?.[0].getSourceFile().fileName.startsWith(join(ROOT, 'dist'));
  if (
    symbol &&
    isOurs &&
    !(symbol.flags & ts.SymbolFlags.TypeParameter) &&
    !exportsOf.some((exported) => exported.get(symbol.name) === symbol)
  )
    throw new Error(`The public types mention ${symbol.name}. Export it from lib/index.ts.`);
  ts.forEachChild(node, requireExported);
}

/** @type {(node: ts.Declaration) => string} */
function declarationOf(node) {
  requireExported(node);
  // A list of choices may be taken from a constant, which is not exported.
  if (ts.isTypeAliasDeclaration(node) && node.type.getText().includes('typeof')) {
    const flags = ts.TypeFormatFlags.InTypeAlias | ts.TypeFormatFlags.NoTruncation;
    return `type ${node.name.text} = ${checker.typeToString(checker.getTypeAtLocation(node), undefined, flags)};`;
  }
  return node.getText().replace(/^export (declare )?/, '');
}

/** @type {(code: string) => string} */
const fenced = (code) => `\`\`\`ts\n${code}\n\`\`\``;

/** @type {(name: string, exported: Map<string, ts.Symbol>) => string} */
function entryFor(name, exported) {
  const symbol = /** @type {ts.Symbol} */ (exported.get(name));
  const code = (symbol.declarations ?? []).map(declarationOf).join('\n');
  const summary = ts.displayPartsToString(symbol.getDocumentationComment(checker));
  if (!(symbol.flags & ts.SymbolFlags.Function))
    return `${summary && `/** ${summary.replaceAll('\n', '\n * ')} */\n`}${code}`;
  const examples = symbol.getJsDocTags().filter((tag) => tag.name === 'example');
  return [
    `### \`${name}\``,
    summary,
    fenced(code),
    ...examples.map(({ text }) => fenced(`// Example\n${ts.displayPartsToString(text)}`)),
  ].join('\n\n');
}

const sections = ENTRIES.flatMap((entry, place) =>
  readFileSync(join(ROOT, `lib/${entry}.ts`), 'utf8')
    .split('\n// # ')
    .slice(1)
    .map((section) => {
      const names = Array.from(section.matchAll(/\{([^}]*)\}/g)).flatMap(
        ([, list]) => list.replaceAll('type ', '').match(/\w+/g) ?? [],
      );
      const [functions, types] = [/^[a-z]/, /^[A-Z]/].map((start) =>
        names.filter((name) => start.test(name)).map((name) => entryFor(name, exportsOf[place])),
      );
      return [
        `## ${section.split('\n')[0]}`,
        ...functions,
        ...(functions.length > 0 ? ['### Types'] : []),
        fenced(types.join('\n\n')),
      ].join('\n\n');
    }),
);

const AFTER_UPDATE = { withDraws: 'Kept until a refit', always: 'Kept', asNote: 'Kept as a note' };
/** @type {typeof import('../lib/warning-codes.js')} */
const { WARNING_CODES } = await import(pathToFileURL(join(ROOT, 'dist/warning-codes.js')).href);
const codes = Object.entries(WARNING_CODES).map(
  ([code, rule]) =>
    `| \`${code}\` | ${rule?.means} | ${rule?.lasts ? AFTER_UPDATE[rule.lasts] : ''} |`,
);
const RESULTS = join(ROOT, 'docs/results.md');
const pages = {
  [PAGE]: [OPENING, ...sections].join('\n\n'),
  [RESULTS]: readFileSync(RESULTS, 'utf8').replace(
    /(?<=<!-- This table is made by .*-->\n\n)(\|.*\n)+/,
    () => `| Code | Meaning | After an update |\n| - | - | - |\n${codes.join('\n')}\n`,
  ),
};
for (const [path, text] of Object.entries(pages)) {
  const page = await prettier.format(text, {
    ...(await prettier.resolveConfig(path)),
    filepath: path,
  });
  if (!process.argv.includes('--check')) writeFileSync(path, page);
  else if (page !== readFileSync(path, 'utf8'))
    throw new Error(`${path} is out of date. Run "npm run docs".`);
}
