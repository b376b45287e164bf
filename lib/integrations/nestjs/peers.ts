import { requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/nestjs', ['@nestjs/common', '@nestjs/core', '@nestjs/typeorm']);
