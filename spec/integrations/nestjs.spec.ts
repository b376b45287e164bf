import 'reflect-metadata';
import {
  type ArgumentsHost,
  Catch,
  Controller,
  type DynamicModule,
  Get,
  type INestApplication,
  Injectable,
  Module,
  type ModuleMetadata,
  Param,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { getDataSourceToken, InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { Column, type DataSource, Entity, PrimaryGeneratedColumn, type Repository } from 'typeorm';
import {
  type Flow,
  Flowchart,
  flowchartEntities,
  InvalidInput,
  NotConnected,
  NotFound,
  StaleState,
  withFlow,
  WorkForbidden,
} from 'typeorm-flowchart';
import {
  FlowchartExceptionFilter,
  FlowchartModule,
  getFlowToken,
  InjectFlow,
} from 'typeorm-flowchart/nestjs';
import { driver } from '../support/database';
import { createDatabase, type ScratchDatabase } from '../support/servers';

@Entity()
@Flowchart({
  flowstates: { sent: { background: (letter, { services }) => (services.post as Post).deliver(letter) } },
  actions: { send: { from: 'new', to: 'sent' } },
})
class Letter extends withFlow({ states: ['new', 'sent'], actions: ['send'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ default: 1 }) tenantId!: number;
}

/** A service of the hooks that itself needs the flow. */
@Injectable()
class Post {
  deliver = jest.fn();

  constructor(
    @InjectFlow() readonly flow: Flow,
    @InjectRepository(Letter) readonly letters: Repository<Letter>,
  ) {}

  async send() {
    const letter = this.letters.create();
    await letter.send();
    return await this.letters.save(letter);
  }
}

const ERRORS: Record<string, Error> = {
  stale: new StaleState('Letter', 'new', 'sent'),
  input: new InvalidInput('send', [{ path: 'to', message: 'is missing' }]),
  forbidden: new WorkForbidden('Not yours.'),
  missing: new NotFound('No such run.'),
  setup: new NotConnected('Secret detail.'),
};

@Controller()
class Failing {
  @Get(':name')
  fail(@Param('name') name: string) {
    throw ERRORS[name] as Error;
  }
}

@Catch()
class CatchEverything {
  catch(_error: unknown, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(418).json({});
  }
}

let database: ScratchDatabase;
let app: INestApplication | undefined;
let synchronize = true;

beforeAll(async () => (database = await createDatabase(driver, { file: true })));
afterAll(() => database.drop());
afterEach(async () => {
  await app?.close();
  app = undefined;
});

async function create(metadata: ModuleMetadata, typeorm: object = {}) {
  const entities = [Letter, ...flowchartEntities];
  const root = TypeOrmModule.forRoot({
    ...database.options,
    entities,
    synchronize,
    retryAttempts: 1,
    ...typeorm,
  });
  synchronize = false;
  @Module({ ...metadata, imports: [root, ...(metadata.imports ?? [])] })
  class AppModule {}
  return (app = await NestFactory.create(AppModule, { logger: false, abortOnError: false }));
}

const withPost = (flowchart: DynamicModule) =>
  create(
    { imports: [flowchart, TypeOrmModule.forFeature([Letter])], providers: [Post] },
    { entities: [...flowchartEntities], autoLoadEntities: true },
  );

test('the worker runs hooks with providers, and shutdown waits for the job under way', async () => {
  const started = await withPost(FlowchartModule.forRoot({ services: { post: Post } }));
  const post = (await started.init()).get(Post);
  const seen: unknown[] = [];
  post.flow.on('job', ({ status }) => seen.push(status));
  const closed = new Promise((resolve) =>
    post.deliver.mockImplementation(async (letter) => {
      resolve(app?.close());
      app = undefined;
      await new Promise((later) => setTimeout(later, 50));
      seen.push((await post.flow.history(letter)).at(-1)?.to);
    }),
  );
  await post.send();
  await closed;
  expect(seen).toEqual(['scheduled', 'sent', 'completed']);
  expect(post.flow.dataSource.isInitialized).toBe(false);
});

const OPTIONS = { worker: false, services: { post: Post } };

@Injectable()
class Settings {
  createFlowchartOptions = () => Promise.resolve(OPTIONS);
}

@Module({ providers: [Settings], exports: [Settings] })
class SettingsModule {}

test.each([
  [
    'useFactory',
    {
      imports: [SettingsModule],
      inject: [Settings],
      useFactory: (it: Settings) => it.createFlowchartOptions(),
    },
  ],
  ['useClass', { useClass: Settings }],
  ['useExisting', { imports: [SettingsModule], useExisting: Settings }],
])('forRootAsync takes %s, and "worker: false" starts none', async (_way, options) => {
  const started = await withPost(FlowchartModule.forRootAsync(options));
  const post = started.get(Post);
  const startWorker = jest.spyOn(post.flow, 'startWorker');
  await started.init();
  await post.send();
  expect(startWorker).not.toHaveBeenCalled();
  expect(await post.flow.jobs.runDue()).toBe(1);
  expect(post.deliver).toHaveBeenCalledTimes(1);
});

test('a named data source has its own token', async () => {
  const started = await create(
    { imports: [FlowchartModule.forRoot({ dataSource: 'mail' })] },
    { name: 'mail' },
  );
  expect(started.get<Flow>(getFlowToken('mail')).dataSource).toBe(
    started.get<DataSource>(getDataSourceToken('mail')),
  );
});

test('a service that no module provides stops the start', async () => {
  const started = await create({ imports: [FlowchartModule.forRoot({ services: { post: Post } })] });
  await expect(started.init()).rejects.toThrow('The service "post" of FlowchartModule is the class Post');
});

async function answers(started: INestApplication) {
  await started.listen(0, '127.0.0.1');
  const url = await started.getUrl();
  const entries = Object.keys(ERRORS).map(async (name) => {
    const response = await fetch(`${url}/${name}`);
    return [name, { status: response.status, body: await response.json() }];
  });
  return Object.fromEntries(await Promise.all(entries));
}

test("the filter answers a client's errors, and tells nothing of the application's", async () => {
  const found = await answers(await create({ imports: [FlowchartModule.forRoot()], controllers: [Failing] }));
  expect(found).toMatchObject({
    stale: {
      status: 409,
      body: { status: 409, title: 'Conflict', code: 'STALE_STATE', detail: ERRORS.stale?.message },
    },
    input: { status: 422, body: { problems: [{ path: 'to', message: 'is missing' }] } },
    forbidden: { status: 403 },
    missing: { status: 404 },
  });
  expect(found.setup).toEqual({ status: 500, body: { statusCode: 500, message: 'Internal server error' } });
});

test("the filter can be left out, or put ahead of the application's own", async () => {
  const metadata = () => ({ imports: [FlowchartModule.forRoot({ filter: false })], controllers: [Failing] });
  expect(await answers(await create(metadata()))).toMatchObject({ stale: { status: 500 } });
  await app?.close();
  const started = (await create(metadata())).useGlobalFilters(
    new CatchEverything(),
    new FlowchartExceptionFilter(),
  );
  expect(await answers(started)).toMatchObject({ stale: { status: 409 }, setup: { status: 418 } });
});

test('the module passes "tenant" and "inTenant" on', async () => {
  const inTenant = jest.fn();
  const started = await withPost(FlowchartModule.forRoot({ tenant: 'tenantId', inTenant, worker: false }));
  const { flow, letters } = (await started.init()).get(Post);
  await letters.create({ tenantId: 7 }).sendAndSave();
  expect(inTenant.mock.calls).toEqual([[7, expect.anything()]]);
  expect((await flow.jobs.list({ tenant: 7 })).items).toMatchObject([{ kind: 'background', tenant: '7' }]);
});
