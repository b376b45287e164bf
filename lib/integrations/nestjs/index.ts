import './peers';

export { FlowchartExceptionFilter } from './exception-filter';
export { getFlowToken, InjectFlow } from './flow-token';
export { FlowchartModule } from './flowchart-module';
export type { FlowchartModuleAsyncOptions, FlowchartModuleOptions, FlowchartOptionsFactory } from './options';
