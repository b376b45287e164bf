import 'reflect-metadata';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';

/** `pack` moves rows unloaded; `send` loads each, for its condition and hook. */
@Entity()
@Flowchart({
  flowstates: { sent: { preprocess: (parcel) => (parcel.label += ', sent') } },
  actions: {
    pack: { from: 'new', to: 'packed' },
    send: { from: 'packed', to: 'sent', condition: ({ label }) => label !== '' },
  },
})
export class Parcel extends withFlow({ states: ['new', 'packed', 'sent'], actions: ['pack', 'send'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column() label!: string;
}
