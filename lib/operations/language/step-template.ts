import type { Schema } from '../../flowchart/schema';

/** What a ready-made step function, such as `command(…)`, adds to the node that it is used in. */
export type StepTemplate =
  | { readonly kind: 'command'; readonly name: string; readonly argv: readonly string[] }
  | {
      readonly kind: 'message';
      readonly name: string;
      readonly reply: boolean;
      readonly input?: Schema;
      readonly into?: string;
    };

export const stepTemplates = new WeakMap<object, StepTemplate>();
