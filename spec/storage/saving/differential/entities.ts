import {
  AfterInsert,
  AfterRecover,
  AfterRemove,
  AfterSoftRemove,
  AfterUpdate,
  BeforeInsert,
  BeforeRecover,
  BeforeRemove,
  BeforeSoftRemove,
  BeforeUpdate,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';

export class Money {
  readonly #cents: number;

  constructor(cents: number) {
    this.#cents = cents;
  }

  toJSON() {
    return this.#cents;
  }
}

const money = {
  to: (value?: Money | null) => value && value.toJSON(),
  from: (cents: number | null) => (cents === null ? null : new Money(cents)),
};

/** The same classes, with charts or without. */
export function family(charted: boolean) {
  const events: unknown[] = [];
  const base = (): new () => any =>
    charted ? withFlow({ states: ['draft', 'live'], actions: ['publish'] }) : class Plain {};
  const chart: any = charted
    ? Flowchart<any>({ actions: { publish: { from: 'draft', to: 'live' } } } as never)
    : () => undefined;

  class Point {
    @Column('int', { default: 0 }) x: any;
  }

  class Place {
    @Column('varchar', { nullable: true }) city: any;
    @Column(() => Point) point: any;
  }

  @Entity('author')
  class Author {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') name: any;
  }

  @Entity('tag')
  class Tag {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') name: any;
  }

  /** It has no listener, so its saves can take the short ways. */
  @Entity('post')
  @chart
  class Post extends base() {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { default: 'draft' }) processStatus: any;
    @Column('varchar', { default: 'untitled' }) title: any;
    @Column('varchar', { default: 'fixed', update: false }) slug: any;
    @Column('varchar', { default: '', select: false }) hidden: any;
    @Column('boolean', { default: false }) pinned: any;
    @Column('decimal', { precision: 8, scale: 2, default: 0 }) score: any;
    @Column('int', { nullable: true, transformer: money }) price: any;
    @Column('json', { nullable: true }) meta: any;
    @Column('simple-json', { nullable: true }) settings: any;
    @Column('simple-array', { nullable: true }) words: any;
    @Column('simple-enum', { enum: ['s', 'l'], default: 's' }) size: any;
    @Column('date', { nullable: true }) day: any;
    @Column({ type: Date, nullable: true }) dueAt: any;
    @Column(() => Place) place: any;
    @ManyToOne(() => Author, { cascade: ['insert', 'update'] }) author: any;
    @OneToOne(() => Tag, { cascade: ['insert'] }) @JoinColumn() topic: any;
    @ManyToMany(() => Tag, { cascade: ['insert'] }) @JoinTable({ name: 'post_tag' }) tags: any;
    @OneToMany(() => Remark, (remark) => remark.post, { cascade: true }) remarks: any;
    @VersionColumn() version!: number;
    @CreateDateColumn() createdAt!: Date;
    @UpdateDateColumn() updatedAt!: Date;
    @DeleteDateColumn() deletedAt!: Date;
  }

  @Entity('remark')
  @chart
  class Remark extends base() {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { default: 'draft' }) processStatus: any;
    @Column('varchar', { default: '' }) text: any;
    @Column('int', { default: 0 }) edits: any;
    @ManyToOne(() => Post, (post) => post.remarks, { orphanedRowAction: 'delete', onDelete: 'CASCADE' })
    post: any;
    @VersionColumn() version!: number;
    @DeleteDateColumn() deletedAt!: Date;

    @BeforeUpdate() count() {
      this.edits += 1;
    }

    @BeforeInsert() @BeforeUpdate() @BeforeRemove() @BeforeSoftRemove() @BeforeRecover() before() {
      events.push(['listener before', this.text, this.processStatus, this.version]);
    }

    @AfterInsert() @AfterUpdate() @AfterRemove() @AfterSoftRemove() @AfterRecover() after() {
      events.push(['listener after', this.text, this.processStatus, this.version]);
    }
  }

  return { charted, events, Author, Tag, Post, Remark, entities: [Author, Tag, Post, Remark] };
}
