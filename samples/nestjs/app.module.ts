import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { flowchartEntities } from 'typeorm-flowchart';
import { FlowchartModule } from 'typeorm-flowchart/nestjs';
import { ArticlesController } from './articles.controller';
import { Article, Employee } from './entities';
import { Notifier } from './notifier';
import { Staff } from './staff';

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'better-sqlite3',
      database: ':memory:',
      synchronize: true,
      entities: [Article, Employee, ...flowchartEntities],
    }),
    TypeOrmModule.forFeature([Article, Employee]),
    FlowchartModule.forRoot({ services: { notifier: Notifier } }),
  ],
  controllers: [ArticlesController],
  providers: [Notifier, Staff],
})
export class AppModule {}
