import { requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/nestjs', {
  '@nestjs/common': ['10', '12'],
  '@nestjs/core': ['10', '12'],
  '@nestjs/typeorm': ['10', '12'],
  rxjs: ['7', '7'],
});
