/* Compares each entry point's public types with its report in api/. With --update, rewrites the reports. */
const fs = require('node:fs');
const path = require('node:path');
const { CompilerState, Extractor, ExtractorConfig } = require('@microsoft/api-extractor');
const { build } = require('./build');
const { entries, root } = require('./entries');
const { check } = require('./run');

const update = process.argv.includes('--update');
const settingsFile = path.join(root, 'api-extractor.json');

function configOf({ name, types }) {
  const configObject = ExtractorConfig.loadFile(settingsFile);
  configObject.mainEntryPointFilePath = types;
  configObject.apiReport.reportFileName = name;
  return ExtractorConfig.prepare({
    configObject,
    configObjectFullPath: settingsFile,
    packageJsonFullPath: path.join(root, 'package.json'),
  });
}

build();
fs.mkdirSync(path.join(root, 'api'), { recursive: true });
const compilerState = CompilerState.create(configOf(entries[0]), {
  additionalEntryPoints: entries.map(({ types }) => types),
});

for (const entry of entries) {
  check(`api/${entry.name}.api.md`, () => {
    const messages = [];
    const { succeeded, apiReportChanged } = Extractor.invoke(configOf(entry), {
      compilerState,
      localBuild: update,
      printApiReportDiff: true,
      messageCallback(message) {
        if (message.logLevel === 'error' || message.logLevel === 'warning') messages.push(message.text);
        message.handled = true;
      },
    });
    if (succeeded) return;
    if (apiReportChanged) messages.push('If the change is meant, run "npm run update:api" and commit api/.');
    throw new Error(messages.join('\n'));
  });
}
