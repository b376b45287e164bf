import 'reflect-metadata';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';

const names = { states: ['red', 'green', 'amber'], actions: ['advance'] } as const;
const actions = {
  advance: [
    { from: 'red', to: 'green' },
    { from: 'green', to: 'amber' },
    { from: 'amber', to: 'red' },
  ],
} as const;

/** What a hook writes beside its move. */
@Entity()
export class Receipt {
  @PrimaryGeneratedColumn() id!: number;
  @Column() token!: string;
}

@Entity()
@Flowchart({
  flowstates: { '*': { preprocess: (_, { manager, note }) => manager?.insert(Receipt, { token: note }) } },
  actions,
})
export class Hooked extends withFlow(BaseEntity, names) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'red' }) processStatus!: string;
}

/** With no hook, it moves by the fast path. */
@Entity()
@Flowchart({ actions })
export class Bare extends withFlow(BaseEntity, names) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'red' }) processStatus!: string;
}

@Entity()
@Flowchart({ actions })
export class Versioned extends withFlow(BaseEntity, names) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'red' }) processStatus!: string;
  @VersionColumn() version!: number;
}

export type Light = Hooked | Bare | Versioned;

export const LIGHTS: (new () => Light)[] = [Hooked, Bare, Versioned];
export const ENTITIES = [...LIGHTS, Receipt];
/** Of each class. So few that most moves meet a rival. */
export const ROWS = 2;
