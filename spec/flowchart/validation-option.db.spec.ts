import 'reflect-metadata';
import { IsEmpty, IsNotEmpty, IsOptional, IsString, ValidateNested } from 'class-validator';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import {
  connectFlowchart,
  Flowchart,
  InvalidArgument,
  InvalidDefinition,
  ValidationFailed,
  withFlow,
  Workchart,
} from 'typeorm-flowchart';
import { useDatabase } from '../support/database';

class Cover {
  @IsString() colour!: string;
}

@Entity()
class Editor extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) name!: string;
}

@Flowchart({
  flowstates: { rushed: { preprocess: (_, { next }) => next('publish') } },
  actions: { publish: { from: '*', to: 'published' }, rush: { from: 'draft', to: 'rushed' } },
})
@Workchart({ delegates: { review: {} } })
abstract class Text extends withFlow(BaseEntity, {
  states: ['draft', 'rushed', 'published'],
  actions: ['publish', 'rush'],
  delegates: ['review'],
  owners: { editor: () => Editor },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'draft' }) processStatus!: string;
  @Column() @IsEmpty({ groups: ['create'] }) @IsNotEmpty({ groups: ['update'] }) slug!: string;
  @Column('simple-json', { nullable: true }) @IsOptional() @ValidateNested() cover?: Cover;
}

const ofChart = jest.fn();

@Entity()
class Note extends Text {}

@Entity()
@Flowchart({ validation: { groups: ['create'] } })
class Draft extends Text {}

@Entity()
@Flowchart({ validation: ofChart })
class Post extends Text {}

const entities = [Editor, Note, Draft, Post];
const make = <T extends Text>(type: new () => T, slug: string, more = {}) =>
  Object.assign(new type(), { slug, ...more });

beforeEach(() => void ofChart.mockReset());

describe('with no validation option on the connection', () => {
  const db = useDatabase(entities);

  it('runs the rules of all groups', async () => {
    for (const slug of ['', 'a'])
      await expect(make(Note, slug).publishAndSave()).rejects.toThrow(ValidationFailed);
  });

  it("gives a chart's function the entity and the transition, and awaits its answer", async () => {
    ofChart.mockResolvedValue({ groups: ['update'] });
    const post = make(Post, 'a');
    expect(await post.publishAndSave({ note: 'now' })).toBe(true);
    expect(ofChart.mock.calls).toEqual([
      [post, expect.objectContaining({ action: 'publish', from: 'draft', to: 'published', note: 'now' })],
    ]);
    await expect(make(Post, '').publishAndSave()).rejects.toThrow('slug should not be empty');
  });

  it('gives it the last transition of a chain, and none for an assignment', async () => {
    ofChart.mockReturnValue({ groups: ['update'] });
    const post = make(Post, 'a');
    await post.rushAndSave();
    const editor = await Editor.create({ name: 'ann' }).save();
    await post.reviewAndSave(editor, editor);
    expect(ofChart.mock.calls.map(([, transition]) => transition?.action)).toEqual(['publish', undefined]);
  });

  it('passes an entity that has no rule in the chosen groups', async () => {
    ofChart.mockReturnValue({ groups: ['other'] });
    expect(await make(Post, '').publishAndSave()).toBe(true);
  });

  it('deletes nothing under whitelist, and can refuse unknown keys of a JSON value', async () => {
    const cover = Object.assign(new Cover(), { colour: 'red', extra: 1 });
    ofChart.mockReturnValue({ strictGroups: true, whitelist: true });
    const post = await make(Post, 'a', { cover }).save();
    await post.publishAndSave();
    expect(post).toMatchObject({ id: expect.any(Number), slug: 'a', cover: { extra: 1 } });
    ofChart.mockReturnValue({ strictGroups: true, whitelist: true, forbidNonWhitelisted: true });
    await expect(post.publishAndSave()).rejects.toMatchObject({ problems: [{ path: 'cover.extra' }] });
  });

  it('refuses wrong options where they are given', async () => {
    expect(() => Flowchart<Note>({ validation: { group: ['a'] } as any })(class extends Text {})).toThrow(
      InvalidDefinition,
    );
    await expect(connectFlowchart(db.dataSource, { validation: { groups: 'a' } as any })).rejects.toThrow(
      'The "validation" option of connectFlowchart must have a list of names as "groups".',
    );
    ofChart.mockReturnValue(['update']);
    const post = make(Post, 'a');
    await expect(post.publishAndSave()).rejects.toThrow(InvalidArgument);
    expect(post.currentState).toBe('draft');
  });
});

describe('with a validation option on the connection', () => {
  useDatabase(entities, { flow: { validation: { groups: ['update'] } } });

  it('runs only the rules of its groups', async () => {
    expect(await make(Note, 'a').publishAndSave()).toBe(true);
    await expect(make(Note, '').publishAndSave()).rejects.toThrow('slug should not be empty');
  });

  it("gives way to a chart's, unless that is a function that gives nothing", async () => {
    expect(await make(Draft, '').publishAndSave()).toBe(true);
    await expect(make(Draft, 'a').publishAndSave()).rejects.toThrow('slug must be empty');
    expect(await make(Post, 'a').publishAndSave()).toBe(true);
  });
});
