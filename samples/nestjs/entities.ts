import { IsNotEmpty, IsString } from 'class-validator';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, refuse, withFlow, Workchart } from 'typeorm-flowchart';
import type { Notifier } from './notifier';

// Types `transition.services`. Without it, a hook sees each service as `unknown`.
declare module 'typeorm-flowchart' {
  interface FlowServices {
    readonly notifier: Notifier;
  }
}

@Entity()
export class Employee {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
  @Column() team!: string;
}

export class Rejection {
  @IsString() @IsNotEmpty() reason!: string;
}

@Entity()
@Flowchart({
  flowstates: {
    published: { final: true, background: (article, { services }) => services.notifier.announce(article) },
  },
  actions: {
    submit: {
      from: 'draft',
      to: 'inReview',
      condition: (article) => article.text.trim() !== '' || refuse('The article has no text'),
    },
    publish: { from: 'inReview', to: 'published' },
    reject: { from: 'inReview', to: 'draft' },
  },
})
@Workchart({
  workowners: { employee: { groups: (employee) => [employee.team], deadline: '2 days' } },
  delegates: { review: { during: 'inReview', group: 'editors', actions: ['publish', 'reject'] } },
})
export class Article extends withFlow({
  states: ['draft', 'inReview', 'published'],
  actions: ['submit', 'publish', 'reject'],
  inputs: { reject: Rejection },
  delegates: ['review'],
  owners: { employee: () => Employee },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column() title!: string;
  @Column('text') text!: string;
}

/** The title of an article or a person, for the console and for `toPlain`. */
export function describe(entity: object): string | undefined {
  if (entity instanceof Article) return entity.title;
  return entity instanceof Employee ? entity.name : undefined;
}
