import { Flowchart, InvalidArgument, InvalidState, withFlow } from 'typeorm-flowchart';
import { pathsTo } from 'typeorm-flowchart/testing';

@Flowchart({
  actions: {
    sort: { from: 'new', to: ['small', 'large'], branch: () => 'small' },
    skip: [
      { from: 'new', to: 'new' },
      { from: 'new', to: 'shadowed' },
    ],
    pack: { from: ['small', 'large'], to: 'packed' },
    crate: [
      { from: 'large', to: 'lost', condition: () => false },
      { from: 'large', to: 'packed' },
    ],
    reset: { from: '*', to: 'new' },
  },
})
@Flowchart({ chart: 'payment', stateColumn: 'payment', actions: { pay: { from: 'due', to: 'paid' } } })
class Parcel extends withFlow(
  withFlow({
    states: ['new', 'small', 'large', 'packed', 'lost', 'shadowed'],
    actions: ['sort', 'skip', 'pack', 'crate', 'reset'],
  }),
  { chart: 'payment', states: ['due', 'paid'], actions: ['pay'] },
) {}

test('it gives each shortest sequence once, in the order of the actions', () => {
  expect(pathsTo(Parcel, 'packed')).toEqual([
    ['sort', 'pack'],
    ['sort', 'crate'],
  ]);
  expect(pathsTo(Parcel, 'lost')).toEqual([['sort', 'crate']]);
});

test('the start takes no action, and a state behind a transition that never wins has no path', () => {
  expect(pathsTo(Parcel, 'new')).toEqual([[]]);
  expect(pathsTo(Parcel, 'shadowed')).toEqual([]);
});

test('it starts anywhere, in any chart', () => {
  expect(pathsTo(Parcel, 'small', { from: 'packed' })).toEqual([['reset', 'sort']]);
  expect(pathsTo(Parcel, 'paid', { chart: 'payment' })).toEqual([['pay']]);
});

test('it stops at the limit where there are 2 to the 60 paths', () => {
  const states = Array.from({ length: 61 }, (_, index) => `s${index}`);
  const onward = states.slice(1).map((to, index) => ({ from: `s${index}`, to }));
  @Flowchart({ actions: { left: onward, right: onward } })
  class Ladder extends withFlow({ states, actions: ['left', 'right'] }) {}
  expect(pathsTo(Ladder, 's60')).toHaveLength(100);
  expect(pathsTo(Ladder, 's60', { limit: 1 })).toEqual([Array(60).fill('left')]);
});

test('it refuses what is no state, no chart or no limit', () => {
  expect(() => pathsTo(Parcel, 'pakced' as never)).toThrow(InvalidState);
  expect(() => pathsTo(Date as never, 'new' as never)).toThrow('Date has no chart');
  expect(() => pathsTo(Parcel, 'new', { limit: 0 })).toThrow(InvalidArgument);
});

describe('in a chart with parents, holds and automatic moves', () => {
  @Flowchart({
    startsIn: ['draft', 'imported'],
    flowstates: { onHold: { hold: true } },
    actions: {
      submit: { from: 'draft', to: 'received' },
      route: { from: 'received', to: 'inReview', auto: true },
      waive: { from: 'first', to: 'approved', auto: true, condition: () => false },
      endorse: { from: 'first', to: 'second' },
      hold: { from: 'inReview', to: 'onHold' },
      resume: { from: 'onHold', to: 'inReview', resume: true },
      file: { from: 'imported', to: 'filed' },
    },
  })
  class Permit extends withFlow({
    states: ['draft', 'received', 'first', 'second', 'onHold', 'approved', 'imported', 'filed'],
    parents: { inReview: ['first', 'second'] },
    actions: ['submit', 'route', 'waive', 'endorse', 'hold', 'resume', 'file'],
  }) {}

  test('a parent is reached in any of its states, and as a start it means its first', () => {
    expect(pathsTo(Permit, 'inReview', { from: 'second' })).toEqual([[]]);
    expect(pathsTo(Permit, 'second', { from: 'inReview' })).toEqual([['endorse']]);
    expect(pathsTo(Permit, 'onHold')).toEqual([['submit', 'hold']]);
  });

  test('automatic moves are left to the save, which never ends in a state that one always leaves', () => {
    expect(pathsTo(Permit, 'inReview')).toEqual([['submit']]);
    expect(pathsTo(Permit, 'approved')).toEqual([['submit']]);
    expect(pathsTo(Permit, 'first', { from: 'received' })).toEqual([[]]);
    expect(pathsTo(Permit, 'received')).toEqual([]);
  });

  test('a path for a fixture in memory lists the automatic moves', () => {
    expect(pathsTo(Permit, 'approved', { inMemory: true })).toEqual([['submit', 'route', 'waive']]);
    expect(pathsTo(Permit, 'received', { inMemory: true })).toEqual([['submit']]);
  });

  test('resuming leads to the first state only where the entity has been in none', () => {
    expect(pathsTo(Permit, 'second', { from: 'onHold' })).toEqual([['resume', 'endorse']]);
    expect(pathsTo(Permit, 'first', { from: 'second' })).toEqual([]);
  });

  test('a state that only another start leads to asks for that start', () => {
    expect(() => pathsTo(Permit, 'filed')).toThrow('Start the fixture in "imported"');
    expect(pathsTo(Permit, 'filed', { from: 'imported' })).toEqual([['file']]);
  });
});
