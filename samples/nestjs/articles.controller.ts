import {
  BadRequestException,
  Body,
  Controller,
  Get,
  HttpCode,
  NotFoundException,
  Param,
  ParseIntPipe,
  Post,
  Req,
} from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { IsNotEmpty, IsString, validateSync } from 'class-validator';
import type { Repository } from 'typeorm';
import { type Flow, toPlain, TransitionRefused } from 'typeorm-flowchart';
import { InjectFlow } from 'typeorm-flowchart/nestjs';
import { Article, describe, type Employee } from './entities';

class Draft {
  @IsString() @IsNotEmpty() title!: string;
  @IsString() text = '';
}

@Controller('articles')
export class ArticlesController {
  constructor(
    @InjectRepository(Article) private readonly articles: Repository<Article>,
    @InjectFlow() private readonly flow: Flow,
  ) {}

  @Post()
  create(@Body() body: Partial<Draft> | undefined): Promise<Article> {
    const draft = Object.assign(new Draft(), body);
    if (validateSync(draft).length > 0)
      throw new BadRequestException('Send a "title", and "text" if you have some.');
    return this.articles.save(this.articles.create({ title: draft.title, text: draft.text }));
  }

  /** What the library throws, such as `InvalidTransition`, becomes a status with no code here. */
  @Post(':id/submit')
  @HttpCode(200)
  async submit(@Param('id', ParseIntPipe) id: number, @Req() { user }: { user: Employee }): Promise<Article> {
    const article = await this.find(id);
    if (await article.submitAndSave({ by: user })) return article;
    throw new TransitionRefused('Article', 'submit', await article.whyNot('submit', { by: user }));
  }

  /** Without `toPlain`, an item would send the whole row of each person in it. */
  @Get('inbox')
  async inbox(@Req() { user }: { user: Employee }): Promise<unknown> {
    return toPlain(await this.flow.work.list({ for: user, entity: Article }), { describe });
  }

  @Get(':id/history')
  async history(@Param('id', ParseIntPipe) id: number): Promise<unknown> {
    return toPlain(await this.flow.history(await this.find(id)), { describe });
  }

  private async find(id: number): Promise<Article> {
    const article = await this.articles.findOneBy({ id });
    if (!article) throw new NotFoundException(`There is no article ${id}.`);
    return article;
  }
}
