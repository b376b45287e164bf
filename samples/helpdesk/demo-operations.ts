import { IsEmail, IsIn, IsNumber, Length, Min } from 'class-validator';
import { operation } from 'typeorm-flowchart/operations';

class RefundInput {
  @Length(1, 100) customer!: string;
  @IsNumber() @Min(1) amount!: number;
}

class Approval {
  @IsIn(['approved', 'declined']) decision!: 'approved' | 'declined';
}

class Confirmation {
  @Length(4, 40) reference!: string;
  @IsEmail() receiptTo!: string;
}

/** Stands in for a service that is down now and then. */
export const bank = { isUp: true };

export const refund = operation('refund', { input: RefundInput, version: 1 })
  .step('reserve funds', () => ({ reserved: true }), { undo: () => undefined })
  .assign('approve refund', {
    group: 'billing',
    goalTime: '4h',
    deadline: '2 days',
    input: Approval,
    show: ['customer', 'amount'],
  })
  .finishIf(({ data }) => data.decision === 'declined')
  .step('send transfer', () => {
    if (!bank.isUp) throw new Error('The bank did not answer.');
    return { transferred: true };
  })
  .waitFor('confirmed', { input: Confirmation, timeout: '10 days' })
  .step('send receipt', () => ({ receiptSent: true }));

export const FOLLOW_UP = `name: follow-up
version: 1
steps:
  - sleep: 2 days
  - assign: call the customer
    group: support
    deadline: 1 day
`;
