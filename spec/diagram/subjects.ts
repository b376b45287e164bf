import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { command, operation } from 'typeorm-flowchart/operations';

class Agent {}

@Flowchart({
  flowstates: {
    waiting: { label: 'Waiting for customer', after: { wait: { days: 14 }, action: 'close' } },
    resolved: { after: { wait: '5 days', action: 'close' } },
    closed: { final: true },
  },
  actions: {
    triage: { from: 'new', to: ['open', 'closed'], branch: 'spamOrNot' },
    ask: { from: 'open', to: 'waiting' },
    reply: { from: ['waiting', 'resolved'], to: 'open' },
    resolve: [
      { from: 'open', to: 'resolved', condition: ['answered', (ticket) => !ticket.spam] },
      { from: 'open', to: 'open', label: 'remind' },
    ],
    close: { from: ['waiting', 'resolved'], to: 'closed' },
  },
})
@Workchart({ delegates: { answer: { during: 'open', deadline: '2 days' } } })
export class Ticket extends withFlow({
  states: ['new', 'open', 'waiting', 'resolved', 'closed'],
  actions: ['triage', 'ask', 'reply', 'resolve', 'close'],
  delegates: ['answer'],
  owners: { agent: () => Agent },
}) {
  processStatus = 'new';
  spam = false;

  spamOrNot(): 'open' | 'closed' {
    return this.spam ? 'closed' : 'open';
  }

  answered() {
    return true;
  }
}

const nothing = () => undefined;

export const checkout = operation<{ total: number; express: boolean; items: string[] }>('checkout')
  .step('reserve', nothing, { undo: nothing })
  .finishIf(({ data }) => data.total === 0)
  .step('charge', ({ data, fail }) => (data.total < 0 ? fail('negative') : undefined), {
    retry: 3,
    timeout: '30s',
  })
  .branch('express', { true: (body) => body.step('book courier', nothing) })
  .parallel([
    (body) => body.each('items', (item) => item.step('pack', nothing), { concurrency: 2 }),
    (body) => body.step('invoice', nothing),
  ])
  .repeat({ times: 2 }, (body) => body.step('notify', nothing));

export const shipping = operation('shipping')
  .step('label', command(['lpr', '--token=secret']))
  .detach((body) => body.step('track', nothing))
  .waitFor('shipped', { timeout: '3 days' })
  .sleep('1 day')
  .assign('confirm', { group: 'support' });

/** A class with these states, each leading to the next. */
export function chainOf(
  states: string[],
  label: (state: string) => string | undefined = () => undefined,
): any {
  class Chain extends withFlow({ states, actions: ['go'] }) {}
  const go = states.map((from, index) => ({ from, to: states[index + 1] ?? states[0], label: label(from) }));
  const flowstates = Object.fromEntries(states.map((state) => [state, { label: label(state) }]));
  Flowchart({ flowstates, actions: { go } } as never)(Chain);
  return Chain;
}

/** Text that is syntax in Mermaid, Markdown, DOT, XML or HTML. */
export const MARKUP = [
  '<script>alert(1)</script>',
  '<img src=x onerror=alert(1)><br>',
  '"]; x -> y [label="',
  'back\\slash \\N \\',
  '&lt; &amp; &#60; #60; #quot;',
  '**bold** _it_ `code` ~~gone~~ snake_case',
  '[link](https://example.com) www.example.com a@example.com',
  '1. first',
  '- item',
  '# title',
  '---',
  'direction TB',
  'a --> b: c; %% d ::: e',
  '%%{init: {"theme": "dark"}}%%',
  '<<choice>> [[fork]] [*] {x} |y|',
  'fa:fa-user $$x^2$$',
  'style x:#fff;',
  'état 状態 🚀',
];

/** It has parents within parents, and every way in which an arrow can meet one. */
@Flowchart({
  startsIn: ['new', 'imported'],
  flowstates: {
    active: { label: 'Being handled', after: { wait: '30 days', action: 'abandon' } },
    testing: { after: { wait: '2 days', action: 'abandon' } },
    paused: { hold: true },
    done: { final: true },
  },
  actions: {
    open: { from: 'new', to: 'active' },
    sort: { from: 'imported', to: ['repair', 'done'], branch: () => 'repair' },
    accept: { from: 'triage', to: 'repair' },
    test: { from: 'fixing', to: 'testing', auto: true },
    restart: { from: 'repair', to: 'active' },
    retry: { from: 'repair', to: 'repair' },
    pause: { from: 'repair', to: 'paused' },
    proceed: { from: 'paused', to: 'active', resume: true },
    finish: { from: 'testing', to: 'done' },
    abandon: { from: ['active', 'testing'], to: 'done' },
  },
})
@Workchart({ delegates: { watch: { during: 'active' }, verify: { during: 'testing' } } })
export class Claim extends withFlow({
  states: ['new', 'imported', 'triage', 'fixing', 'testing', 'paused', 'done'],
  parents: { repair: ['fixing', 'testing'], active: ['triage', 'repair', 'paused'] },
  actions: ['open', 'sort', 'accept', 'test', 'restart', 'retry', 'pause', 'proceed', 'finish', 'abandon'],
  delegates: ['watch', 'verify'],
  owners: { agent: () => Agent },
}) {
  processStatus = 'new';
}
