import { Flowchart, InvalidArgument, isAction, withFlow } from 'typeorm-flowchart';

@Flowchart({ actions: { close: { from: 'open', to: 'closed' } } })
@Flowchart({ chart: 'payment', stateColumn: 'payment', actions: { refund: { from: 'paid', to: 'unpaid' } } })
class Order extends withFlow(withFlow({ states: ['open', 'closed'], actions: ['close'] }), {
  chart: 'payment',
  states: ['unpaid', 'paid'],
  actions: ['refund'],
}) {}

describe('isAction', () => {
  it.each(['close', 'refund'])('knows %s, from the class or an instance, in any state', (name) => {
    expect([isAction(Order, name), isAction(new Order(), name)]).toEqual([true, true]);
  });

  it.each([['Close'], ['closeAndSave'], ['constructor'], ['__proto__'], [''], [undefined], [['close']]])(
    'does not take %p for an action',
    (name) => expect(isAction(Order, name)).toBe(false),
  );

  it.each([Date, {}, null, undefined])('refuses %p, which has no chart', (type) => {
    expect(() => isAction(type as any, 'close')).toThrow(InvalidArgument);
  });
});
