import './peers';

export { instrumentFlowchart, type InstrumentOptions } from './instrument-flowchart';
