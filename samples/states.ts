// A flowchart alone, on a plain class with no database: node -r ./scripts/register.js samples/states.ts
import { Flowchart, InvalidTransition, refuse, withFlow } from 'typeorm-flowchart';

@Flowchart({
  init: 'init',
  flowstates: {
    uploaded: { preprocess: (order) => console.log(`  checking ${order.lines.length} lines`) },
    closed: { preprocess: 'archive' },
  },
  actions: {
    upload: {
      from: 'init',
      to: 'uploaded',
      condition: (order) => order.lines.length > 0 || refuse('The file is empty'),
    },
    process: {
      from: 'uploaded',
      to: ['open', 'closed'],
      branch: (order) => (order.paid ? 'closed' : 'open'),
    },
    close: { from: ['init', 'uploaded', 'open'], to: 'closed' },
  },
})
class FileOrder extends withFlow({
  states: ['init', 'uploaded', 'open', 'closed'],
  actions: ['upload', 'process', 'close'],
}) {
  processStatus = 'init';
  lines: string[] = [];
  paid = false;

  archive(): void {
    console.log('  archiving the file');
  }
}

async function main(): Promise<void> {
  const order = new FileOrder();
  console.log('upload, with no lines:', await order.upload(), await order.whyNot('upload'));

  order.lines = ['2 chairs', '1 table'];
  for (const action of ['upload', 'process', 'close'] as const) {
    await order.processAction(action);
    console.log(`${action}: ${order.previousState} -> ${order.currentState}`);
  }

  try {
    await order.upload();
  } catch (error) {
    if (!(error instanceof InvalidTransition)) throw error;
    console.log(error.message);
  }
}

void main();
