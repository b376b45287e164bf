import type { ValidatorOptions } from 'class-validator';
import { Flowchart, type FlowOptions, withFlow } from 'typeorm-flowchart';

const names = { states: ['draft', 'live'], actions: ['publish'] } as const;
const actions = { publish: { from: 'draft', to: 'live' } } as const;
declare const shared: ValidatorOptions;

@Flowchart({
  actions,
  validation: (post, transition) => ({ groups: [post.kind, transition?.action ?? 'assign'] }),
})
export class Post extends withFlow(names) {
  kind = 'news';
}

// @ts-expect-error no such state
@Flowchart({ actions, validation: (_, transition) => (transition?.to === 'gone' ? shared : undefined) })
export class Wrong extends withFlow(names) {}

export const options: FlowOptions[] = [
  { validation: shared },
  {
    validation: (entity, transition) =>
      entity instanceof Post ? { groups: [`${transition?.to}`] } : undefined,
  },
  { validation: (post: Post) => Promise.resolve({ groups: [post.kind] }) },
  // @ts-expect-error the groups are a list
  { validation: { groups: 'update' } },
];
