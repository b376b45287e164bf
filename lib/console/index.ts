export { createConsole, type FlowConsole } from './create-console';
export type { ConsoleOptions, ConsolePermission, ConsoleSubject, Description } from './options';
