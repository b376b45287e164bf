export enum TicketState {
  New = 'new',
  Open = 'open',
  Closed = 'closed',
}
