import type { EntityManager } from 'typeorm';
import { type family, Money } from './entities';

export interface World extends ReturnType<typeof family> {
  manager: EntityManager;
  /** A stored post with something in every column, loaded with all of its relations. */
  post: any;
  /** The same, loaded with none. */
  bare: any;
  /** Stores the entity in the way under test. */
  store: (entity: any) => Promise<unknown>;
}

export const make = (type: new () => object, fields: object): any => Object.assign(new type(), fields);

export function fullPost({ Post, Author, Tag, Remark }: ReturnType<typeof family>) {
  return make(Post, {
    title: 'first',
    hidden: 'h',
    pinned: true,
    score: '1.50',
    price: new Money(250),
    meta: { list: [1] },
    settings: { on: true },
    words: ['a'],
    size: 'l',
    day: '2026-02-01',
    dueAt: new Date('2026-02-01T10:00:00Z'),
    place: { city: 'Rome', point: { x: 1 } },
    author: make(Author, { name: 'ann' }),
    topic: make(Tag, { name: 'topic' }),
    tags: [make(Tag, { name: 'one' }), make(Tag, { name: 'two' })],
    remarks: [make(Remark, { text: 'one' }), make(Remark, { text: 'two' })],
  });
}

const change =
  (fields: object) =>
  ({ bare, store }: World) =>
    store(Object.assign(bare, fields));

/** Each resolves what it stored. */
export const SCENARIOS: Record<string, (world: World) => Promise<unknown>> = {
  'no other change': change({}),
  'no other change, with relations loaded': ({ post, store }) => store(post),
  'an empty new entity': ({ Post, store }) => store(new Post()),
  'a full new entity': (world) => world.store(fullPost(world)),
  'text, flags and numbers': change({ title: "it's ? $1 :x", pinned: false, score: 2.25, size: 's' }),
  nulls: change({ price: null, meta: null, settings: null, words: null, day: null, dueAt: null }),
  undefined: change({ title: undefined, pinned: undefined }),
  'a column that is never updated': change({ slug: 'other' }),
  'a column that is never selected': change({ hidden: 'other' }),
  'SQL as a value': change({ score: () => '2 + 3' }),
  'a transformer': change({ price: new Money(300) }),
  'equal values in new objects': change({
    price: new Money(250),
    meta: { list: [1] },
    words: ['a'],
    dueAt: new Date('2026-02-01T10:00:00Z'),
  }),
  dates: change({ day: new Date(2027, 0, 2), dueAt: new Date('2027-01-02T03:04:05Z') }),
  'an update date set by hand': change({ updatedAt: new Date('2020-01-01T00:00:00Z') }),
  'changes in place': ({ bare, store }) => {
    bare.meta.list.push(2);
    bare.settings.on = false;
    bare.words.push('b');
    bare.dueAt.setUTCDate(9);
    bare.place.point.x = 2;
    return store(bare);
  },
  'a part of an embedded': change({ place: { city: 'Oslo' } }),
  // TypeORM goes on to fill the instance's unread columns with null, which we leave unset.
  'a null embedded': async (world) => void (await change({ place: null })(world)),
  'a new related entity': ({ post, Author, Tag, store }) =>
    store(Object.assign(post, { author: make(Author, { name: 'bob' }), topic: make(Tag, { name: 'new' }) })),
  'a relation set to null': ({ post, store }) => store(Object.assign(post, { author: null })),
  'a relation given by key': ({ bare, post, store }) =>
    store(Object.assign(bare, { topic: { id: post.tags[0].id } })),
  'a change that cascades, and one that does not': ({ post, store }) => {
    post.author.name = post.topic.name = post.remarks[0].text = 'changed';
    return store(post);
  },
  lists: ({ post, Tag, Remark, store }) => {
    post.tags.splice(0, 1, make(Tag, { name: 'three' }));
    post.remarks.splice(0, 1, make(Remark, { text: 'three' }));
    return store(post);
  },
  'a list that was not loaded': ({ bare, post, store }) =>
    store(Object.assign(bare, { tags: [post.tags[0], post.topic] })),
  'a move that cascades': async ({ post, charted, store }) => {
    await (charted ? post.remarks[0].publish() : (post.remarks[0].processStatus = 'live'));
    return store(post);
  },
  'an entity with listeners': ({ post, store }) => store(post.remarks[0]),
  'a new entity with listeners': ({ bare, Remark, store }) =>
    store(make(Remark, { text: 'new', post: { id: bare.id } })),
  'an object that was never loaded': ({ bare, Post, store }) =>
    store(make(Post, { id: bare.id, title: 'unseen' })).then(() => undefined),
  'a second save': async ({ post, manager, store }) =>
    manager.save(Object.assign((await store(post)) as object, { title: 'again' })),
  'a soft removal': async ({ post, manager, store }) => manager.softRemove(await store(post)),
  'a recovery': async ({ post, manager, store }) =>
    store(await manager.recover(await manager.softRemove(post))),
  'a soft-removed entity': async ({ bare, manager, store }) => store(await manager.softRemove(bare)),
  'a removal': async ({ post, manager, store }) => manager.remove(await store(post)),
  options: async ({ post, manager, store }) => {
    post.remarks[0].text = 'quiet';
    await manager.save(post, { listeners: false });
    post.remarks[1].text = 'with data';
    return store(await manager.save(post, { data: { by: 'ann' }, transaction: false }));
  },
};
