import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, InvalidDefinition, StaleState, withFlow } from 'typeorm-flowchart';
import { openDatabase } from '../../support/database';
import { Article, LockedArticle } from './entities';
import { copyOf, db } from './support';

const retitle = (article: Article, title: string) => Object.assign(article, { title }).save();

describe('an optimistic chart', () => {
  it.each<[string, typeof Article, (stale: Article) => Promise<unknown>]>([
    ['an edit', Article, (stale) => retitle(stale, 'Second')],
    ['a save with no change', Article, (stale) => stale.save()],
    ['a move', Article, (stale) => stale.publishAndSave()],
    [
      'a move under "lock"',
      LockedArticle,
      (stale) => Object.assign(stale, { title: 'Second' }).publishAndSave(),
    ],
    [
      'a form that sends its version',
      Article,
      ({ id, version }) => db.dataSource.manager.save(Article, { id, version, title: 'Second' }),
    ],
  ])('rejects StaleState for %s by a stale copy', async (_name, Class, save) => {
    const article = await new Class().save();
    const stale = await copyOf(article);
    await retitle(article, 'First');
    await expect(save(stale)).rejects.toThrow(StaleState);
    expect(await copyOf(article)).toMatchObject({ title: 'First', processStatus: 'draft', version: 2 });
  });

  it('lets one of two edits at once win, and the other after a reload', async () => {
    const article = await new Article().save();
    const copies = [article, await copyOf(article)];
    const outcomes = await Promise.allSettled(
      copies.map((copy, position) => retitle(copy, `No. ${position}`)),
    );
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    const loser = copies[outcomes.findIndex(({ status }) => status === 'rejected')];
    await loser.reload();
    await (await retitle(loser, 'Merged')).publishAndSave();
    expect(await copyOf(article)).toMatchObject({ title: 'Merged', version: 4 });
  });

  it('does not insert a removed row again', async () => {
    const article = await new Article().save();
    await (await copyOf(article)).remove();
    await expect(retitle(article, 'Back')).rejects.toThrow(StaleState);
  });

  it('needs a version column', async () => {
    @Entity()
    @Flowchart({ optimistic: true })
    class Note extends withFlow({ states: ['open'] }) {
      @PrimaryGeneratedColumn() id!: number;
      @Column() processStatus!: string;
    }
    const attempt = openDatabase([Note]);
    await expect(attempt).rejects.toThrow(InvalidDefinition);
    await expect(attempt).rejects.toThrow(
      'Note is "optimistic", and has no version to compare. Add a @VersionColumn().',
    );
  });
});
