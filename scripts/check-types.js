/* Compiles spec/types against the built declarations, as a user's library would, on each supported compiler. */
const fs = require('node:fs');
const path = require('node:path');
const { build } = require('./build');
const { entries, root } = require('./entries');
const { COMPILERS, check, tsc } = require('./run');
const { USER_OPTIONS, inScratchFolder, installBuild, writeFiles } = require('./user-project');

/** `skipLibCheck` would hide faults in our declarations too, so they are checked apart from other packages'. */
function checkDeclarations(compiler) {
  const ts = require(compiler);
  const { options } = ts.convertCompilerOptionsFromJson({ ...USER_OPTIONS, skipLibCheck: false }, root);
  const host = ts.createCompilerHost(options);
  const program = ts.createProgram(
    entries.map(({ types }) => types),
    options,
    host,
  );
  const ours = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('/node_modules/'));
  const faults = [
    ...program.getOptionsDiagnostics(),
    ...ours.flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ]),
  ];
  if (faults.length > 0) throw new Error(ts.formatDiagnostics(faults, host));
}

build();
inScratchFolder('types', (folder) => {
  installBuild(folder);
  fs.cpSync(path.join(root, 'spec', 'types'), path.join(folder, 'types'), { recursive: true });
  writeFiles(folder, {
    'package.json': { private: true },
    'tsconfig.json': {
      compilerOptions: { ...USER_OPTIONS, declaration: true, rootDir: '.', outDir: 'out' },
      include: ['types'],
      exclude: ['**/*.spec.ts'],
    },
  });

  for (const compiler of COMPILERS) {
    const { version } = require(`${compiler}/package.json`);
    check(`the declarations are valid on TypeScript ${version}`, () => checkDeclarations(compiler));
    check(`spec/types compiles on TypeScript ${version}`, () => tsc(compiler, [], { cwd: folder }));
  }
});
