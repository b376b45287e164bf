import { cpSync, existsSync } from 'node:fs';
import { JS, type Project } from './project';

const SOUND = { code: 0, stdout: 'No problems in 1 chart.\n', stderr: '' };

export function specifyLoading({ flowchart, succeed, json, write, remove, path, sql }: Project) {
  const changed = (options: string) =>
    `module.exports = require('../js/data-source.js').default.setOptions(${options});`;

  it('takes an ES module that exports the flow, and keeps its logs out of the output', async () => {
    write({
      'flow.mjs': `
        import { connectFlowchart } from 'typeorm-flowchart';
        import compiled from '../js/data-source.js';
        console.log('Loading settings');
        setInterval(() => {}, 1000);
        export const flow = await connectFlowchart(compiled.default);`,
    });
    expect(await flowchart('check', '--json', '--dataSource', 'flow.mjs')).toEqual({
      code: 0,
      stdout: '[]\n',
      stderr: 'Loading settings\n',
    });
  });

  it('takes a data source that its module connects, by a name without extension', async () => {
    write({ 'own.cjs': `${changed('{}')} require('typeorm-flowchart').connectFlowchart(module.exports);` });
    expect(await flowchart('check', '-d', 'own')).toEqual(SOUND);
  });

  it.each(['module', 'commonjs'])(
    'takes TypeScript with path aliases and entities by glob, as %s',
    async (type) => {
      cpSync(path('../ts/entities.ts'), path('src/entities.ts'));
      cpSync(path('../ts/ticket-state.ts'), path('src/ticket-state.ts'));
      write({
        'package.json': JSON.stringify({ type }),
        'tsconfig.json':
          '{ /* with a comment */ "compilerOptions": { "noEmit": true, "paths": { "@app/*": ["./src/*"] } } }',
        'src/settings.ts': "export const database: string = 'app.sqlite';",
        'source.ts': `
        import { DataSource } from 'typeorm';
        import { flowchartEntities } from 'typeorm-flowchart';
        import { database } from '@app/settings';
        export default Promise.resolve(new DataSource({ type: 'better-sqlite3', database, entities: ['src/ent*.ts', ...flowchartEntities] }));`,
      });
      expect(await flowchart('check', '-d', 'source.ts')).toEqual(SOUND);
    },
  );

  it('neither drops nor synchronizes a database that has the tables', async () => {
    sql('ALTER TABLE ticket ADD COLUMN newer text');
    write({ 'eager.js': changed('{ dropSchema: true, synchronize: true, logging: true }') });
    expect(await flowchart('check', '-d', 'eager.js')).toEqual(SOUND);
    expect(sql('SELECT newer FROM ticket')).toHaveLength(3);
  });

  it('sets up an empty database only if the data source asks for it', async () => {
    remove('app.sqlite');
    expect((await flowchart('check', ...JS)).stderr).toMatch(/has no flowchart tables. Run your migrations/);
    write({ 'eager.js': changed('{ synchronize: true }') });
    expect(await flowchart('check', '-d', 'eager.js')).toEqual(SOUND);
  });

  it('draws a class without opening its database, and counts with it', async () => {
    expect((await json('diagram', 'Ticket', '--counts', ...JS)).diagram).toContain(
      'state "closed (1)" as closed',
    );
    remove('app.sqlite');
    expect(await succeed('diagram', 'Ticket', '--format', 'dot', ...JS)).toContain(
      'new -> open [label="open"]',
    );
    expect(existsSync(path('app.sqlite'))).toBe(false);
  });
}
