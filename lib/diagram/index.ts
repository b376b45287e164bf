export type { ChartProblem } from '../flowchart/chart-problems';
export { checkChart } from './check-chart';
export type { DiagramOptions, DiagramSubject } from './options';
export { toDot } from './to-dot';
export { toMermaid } from './to-mermaid';
export { toSvg } from './to-svg';
