import 'reflect-metadata';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
export class Courier {
  @PrimaryGeneratedColumn() id!: number;
}

/** `pack` moves rows unloaded; `send` loads each, for its condition, hook and task. */
@Entity()
@Flowchart({
  flowstates: { sent: { preprocess: (parcel) => (parcel.label += ', sent') } },
  actions: {
    pack: { from: 'new', to: 'packed' },
    send: { from: 'packed', to: 'sent', condition: ({ label }) => label !== '' },
  },
})
@Workchart({ delegates: { deliver: { during: 'sent', group: 'couriers' } } })
export class Parcel extends withFlow({
  states: ['new', 'packed', 'sent'],
  actions: ['pack', 'send'],
  delegates: ['deliver'],
  owners: { courier: () => Courier },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column() label!: string;
}
