/* Each kind of step in YAML and JSON: its keys, and the node that it makes. */
import * as blocks from '../builder/block-nodes';
import * as steps from '../builder/step-nodes';
import { isOperation } from '../../is-operation';
import type { Node } from '../../tree';
import type { Item } from './parse-document';
import { STEP_ACTIONS } from './read-step-action';
import { findParticipant } from './read-participant';
import { StepReader } from './step-reader';

const PLAIN_KEYS = ['name', 'if', 'unless'];
const BLOCK_KEYS = [
  ...PLAIN_KEYS,
  'undo',
  'timeout',
  'scratch',
  'onFailure',
  'onError',
  'onTimeout',
  'onCancel',
];
const TASK_KEYS = [...BLOCK_KEYS, 'retry'];
const ENDS = ['until', 'while', 'times'];

export interface StepSyntax {
  readonly keys: readonly string[];
  /** `body` reads a list of steps. `options` are those that all kinds share. */
  make(
    step: StepReader,
    options: object,
    body: (item: Item | undefined, label: string) => Node,
  ): Node | undefined;
}

function stepActionSyntax({ keys, read }: (typeof STEP_ACTIONS)[keyof typeof STEP_ACTIONS]): StepSyntax {
  return {
    keys: [...TASK_KEYS, ...keys],
    make(step, options) {
      const stepAction = read(step);
      const { undo = stepAction?.undo } = options as { undo?: unknown };
      // Also without a step action, so that the faults of its options are reported with the rest.
      return steps.stepNode(stepAction ? stepAction.name : 'step', stepAction?.run ?? Boolean, {
        ...options,
        undo,
      });
    },
  };
}

const participant: StepSyntax = {
  keys: stepActionSyntax(STEP_ACTIONS.participant).keys,
  make(step, options, body) {
    const found = findParticipant(step);
    if (!isOperation(found)) return stepActionSyntax(STEP_ACTIONS.participant).make(step, options, body);
    const given = { ...options, ...step.plain(['into']), input: step.template('with') };
    return blocks.nestedNode(step.get('participant')?.text, found.tree, given);
  },
};

const branch: StepSyntax = {
  keys: [...BLOCK_KEYS, 'then', 'else', 'cases'],
  make(step, options, body) {
    if (step.get('cases')) {
      if (step.get('then') ?? step.get('else'))
        step.complain('cases', 'A branch has "cases", or "then" and "else", but not both.');
      const cases = [...(step.get('cases')?.fields ?? [])].map(([label, item]): [string, Node] => [
        label,
        body(item, label),
      ]);
      return blocks.branchNode(step.template('branch'), cases, options);
    }
    const otherwise = step.get('else');
    const then = body(step.get('then'), 'then');
    return blocks.ifNode(step.condition('branch'), then, otherwise && body(otherwise, 'otherwise'), options);
  },
};

const repeat: StepSyntax = {
  keys: [...BLOCK_KEYS, 'steps'],
  make(step, options, body) {
    const item = step.get('repeat') as Item;
    const ends = new StepReader(item, step.loadContext);
    ends.allowOnly(ENDS, '"repeat"');
    const times = item.fields ? ends.get('times')?.value : (item.value ?? undefined);
    const all = { ...options, until: ends.condition('until'), while: ends.condition('while'), times };
    return blocks.repeatNode(body(step.get('steps'), 'steps'), all);
  },
};

const each: StepSyntax = {
  keys: [...BLOCK_KEYS, ...blocks.EACH_OPTIONS, 'steps'],
  make(step, options, body) {
    const list = step.get('each');
    if (!list?.items && !/^\$\{[^}]*\}$/.test(list?.text ?? '')) {
      step.complain('each', '"each" takes a list, or a field that holds one, such as ${files}.');
    }
    const all = { ...options, ...step.plain(blocks.EACH_OPTIONS) };
    return blocks.eachNode(step.template('each'), body(step.get('steps'), 'steps'), all);
  },
};

const parallel: StepSyntax = {
  keys: [...BLOCK_KEYS, 'wait'],
  make(step, options, body) {
    const asList = (item: Item): Item => (item.items ? item : { ...item, items: [item] });
    const branches = (step.get('parallel')?.items ?? []).map((item, index) =>
      body(asList(item), `branch ${index + 1}`),
    );
    return blocks.parallelNode(branches, { ...options, ...step.plain(['wait']) });
  },
};

const assign: StepSyntax = {
  keys: [...BLOCK_KEYS, ...steps.ASSIGN_OPTIONS, 'show'],
  make(step, options) {
    const given = Object.fromEntries(steps.ASSIGN_OPTIONS.map((key) => [key, step.templateOrPlain(key)]));
    return steps.assignNode(step.get('assign')?.value, { ...options, ...given, ...step.plain(['show']) });
  },
};

const action: StepSyntax = {
  keys: [...TASK_KEYS, 'entity', 'with', 'by', 'note'],
  make(step, options) {
    if (!step.get('entity')) step.complain('action', 'An action needs "entity", such as ${order}.');
    const call = { input: step.template('with'), by: step.template('by'), note: step.template('note') };
    return steps.actionNode(step.templateOrPlain('entity'), step.get('action')?.value, {
      ...options,
      ...call,
    });
  },
};

const finish: StepSyntax = {
  keys: PLAIN_KEYS,
  make(step, options) {
    const { fields, value } = step.get('finish') as Item;
    if (!fields && value !== true && value !== null)
      step.complain('finish', '"finish" takes true, or fields to set.');
    return steps.finishNode((options as { if?: unknown }).if, step.template('finish'), options);
  },
};

function sleepTime(step: StepReader): unknown {
  const dated = (time: unknown): unknown =>
    typeof time === 'string' && /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(time) ? new Date(time) : time;
  const time = step.templateOrPlain('sleep');
  return typeof time === 'function'
    ? (context: never) => dated((time as (context: never) => unknown)(context))
    : dated(time);
}

/** `steps` comes last: it is a kind of its own only where no other kind claims it. */
export const STEP_SYNTAX: Readonly<Record<string, StepSyntax>> = {
  participant,
  command: stepActionSyntax(STEP_ACTIONS.command),
  set: stepActionSyntax(STEP_ACTIONS.set),
  fail: stepActionSyntax(STEP_ACTIONS.fail),
  finish,
  branch,
  repeat,
  each,
  parallel,
  assign,
  action,
  detach: {
    keys: PLAIN_KEYS,
    make: (step, options, body) => blocks.detachNode(body(step.get('detach'), 'detach'), options),
  },
  transaction: {
    keys: TASK_KEYS,
    make: (step, options, body) =>
      blocks.transactionNode(body(step.get('transaction'), 'transaction'), options),
  },
  sleep: { keys: BLOCK_KEYS, make: (step, options) => steps.sleepNode(sleepTime(step), options) },
  waitFor: {
    keys: [...BLOCK_KEYS, 'into'],
    make: (step, options) =>
      steps.waitForNode(step.get('waitFor')?.value, { ...options, ...step.plain(['into']) }),
  },
  waitUntil: {
    keys: [...TASK_KEYS, 'every'],
    make: (step, options) =>
      steps.waitUntilNode(step.condition('waitUntil'), { ...options, ...step.plain(['every']) }),
  },
  steps: {
    keys: BLOCK_KEYS,
    make: (step, options, body) =>
      blocks.sequenceNode('steps', body(step.get('steps'), 'steps').children, options),
  },
};
