/* One spec, as all its parts share one install of the packed package. */
import { specifyCommands } from './commands';
import { specifyExport } from './export';
import { specifyLoading } from './loading';
import { specifyMistakes } from './mistakes';
import { specifyPipelines } from './pipelines';
import { useProject } from './project';
import { specifyTenants } from './tenants';
import { specifyUpkeep } from './upkeep';

// A test starts up to six processes, some of which compile TypeScript.
jest.setTimeout(180_000);

const project = useProject();

describe('commands', () => specifyCommands(project));
describe('rename and reconcile', () => specifyUpkeep(project));
describe('--tenant', () => specifyTenants(project));
describe('loading an application', () => specifyLoading(project));
describe('export', () => specifyExport(project));
describe('run', () => specifyPipelines(project));
describe('mistakes', () => specifyMistakes(project));
