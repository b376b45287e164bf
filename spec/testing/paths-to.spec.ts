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
