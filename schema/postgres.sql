-- Written by "npm run update:schema".

CREATE TABLE "flowchart_history" (
  "id" BIGSERIAL NOT NULL,
  "subjectType" character varying(128) NOT NULL,
  "subjectId" character varying(255) NOT NULL,
  "chart" character varying(128) NOT NULL,
  "action" character varying(128),
  "fromState" character varying(255),
  "toState" character varying(128) NOT NULL,
  "byType" character varying(255),
  "byId" character varying(255),
  "byValue" json,
  "note" text,
  "input" json,
  "at" bigint NOT NULL,
  "removedAt" bigint,
  CONSTRAINT "PK_762ca580d75932592e1c4bd8223" PRIMARY KEY ("id")
);
CREATE INDEX "IDX_bd1bb090ba0b48f12b25e07127" ON "flowchart_history" ("subjectType", "subjectId");

CREATE TABLE "flowchart_work" (
  "id" character varying(36) NOT NULL,
  "subjectType" character varying(128) NOT NULL,
  "subjectId" character varying(255) NOT NULL,
  "position" integer NOT NULL,
  "delegate" character varying(128) NOT NULL,
  "status" character varying(16) NOT NULL,
  "ownerType" character varying(128),
  "ownerId" character varying(255),
  "group" character varying(255),
  "priority" integer NOT NULL,
  "queue" character varying(36),
  "sortKey" character varying(128),
  "hiddenFrom" text,
  "openedAt" bigint NOT NULL,
  "goalAt" bigint,
  "deadlineAt" bigint,
  "goalAlarmAt" bigint,
  "deadlineAlarmAt" bigint,
  "pausedAt" bigint,
  "pausedFor" bigint NOT NULL,
  "finishedAt" bigint,
  "handledIn" bigint,
  "note" text,
  "removedAt" bigint,
  "revision" integer NOT NULL,
  "completedByType" character varying(255),
  "completedById" character varying(255),
  "details" json,
  "tenant" character varying(255),
  CONSTRAINT "PK_9a4e1d6ef8c9b712f953aae953d" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "IDX_a5a20b39c3a2b75566d6ef991c" ON "flowchart_work" ("subjectType", "subjectId", "position");
CREATE INDEX "IDX_a96442617c833926b66fa2a675" ON "flowchart_work" ("subjectType", "subjectId", "finishedAt");
CREATE INDEX "IDX_1cdf6b766f278655a9db2fb64f" ON "flowchart_work" ("queue", "sortKey");
CREATE INDEX "IDX_557c8b53a0a1c74ebdd21c0ad2" ON "flowchart_work" ("queue", "openedAt", "id");
CREATE INDEX "IDX_2874d83e402e8da15888e70325" ON "flowchart_work" ("queue", "deadlineAt", "id");
CREATE INDEX "IDX_09a3d35517d1cb28bf4d991230" ON "flowchart_work" ("group", "sortKey");
CREATE INDEX "IDX_405ddebadba49487ef8dc4da44" ON "flowchart_work" ("sortKey");
CREATE INDEX "IDX_f801d60b765999a456f0963636" ON "flowchart_work" ("finishedAt", "id");
CREATE INDEX "IDX_96566f633abde8c7aca3c45533" ON "flowchart_work" ("tenant", "sortKey", "finishedAt") WHERE "tenant" IS NOT NULL;

CREATE TABLE "flowchart_assignment" (
  "workId" character varying(36) NOT NULL,
  "position" integer NOT NULL,
  "toType" character varying(128),
  "toId" character varying(255),
  "byType" character varying(128),
  "byId" character varying(255),
  "note" text,
  "loan" character varying(16),
  "at" bigint NOT NULL,
  CONSTRAINT "PK_02328ffc257d5412ecc67daf90f" PRIMARY KEY ("workId", "position")
);

CREATE TABLE "flowchart_rotation" (
  "id" character varying(36) NOT NULL,
  "served" json,
  CONSTRAINT "PK_56afb41ad70170944ffc4aebefb" PRIMARY KEY ("id")
);

CREATE TABLE "flowchart_job" (
  "id" character varying(36) NOT NULL,
  "kind" character varying(16) NOT NULL,
  "route" character varying(36) NOT NULL,
  "name" character varying(128) NOT NULL,
  "subjectType" character varying(128),
  "subjectId" character varying(255),
  "tag" character varying(255),
  "status" character varying(16) NOT NULL,
  "runAt" bigint NOT NULL,
  "wakeAt" bigint,
  "lease" character varying(36),
  "attempts" integer NOT NULL,
  "payload" json,
  "detail" json,
  "createdAt" bigint NOT NULL,
  "finishedAt" bigint,
  "tenant" character varying(255),
  CONSTRAINT "PK_02f9413e6ec7e3c98798496347f" PRIMARY KEY ("id")
);
CREATE INDEX "IDX_f59dc8433c64a8068da76564a7" ON "flowchart_job" ("wakeAt", "id");
CREATE INDEX "IDX_4dba20cc3cfc3d07e980dce677" ON "flowchart_job" ("subjectType", "subjectId", "tag");
CREATE INDEX "IDX_1de48446907e24a825333b0f87" ON "flowchart_job" ("status", "id");
CREATE INDEX "IDX_0f4c414632cb282cb6fb6a2d2c" ON "flowchart_job" ("tenant", "id") WHERE "tenant" IS NOT NULL;

CREATE TABLE "flowchart_run" (
  "id" character varying(36) NOT NULL,
  "operation" character varying(128) NOT NULL,
  "version" integer NOT NULL,
  "origin" character varying(16) NOT NULL,
  "key" character varying(255),
  "status" character varying(16) NOT NULL,
  "revision" integer NOT NULL,
  "steps" integer NOT NULL,
  "state" json NOT NULL,
  "mail" json,
  "createdAt" bigint NOT NULL,
  "updatedAt" bigint NOT NULL,
  "endedAt" bigint,
  "tenant" character varying(255),
  CONSTRAINT "PK_a27aea5919241694f3174dd8a8e" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "IDX_726d4a6acd7229d9970c8e5836" ON "flowchart_run" ("key", "operation");
CREATE INDEX "IDX_a3e6c3d66f7c06514d6e2aa1b9" ON "flowchart_run" ("status", "id");
CREATE INDEX "IDX_ed8bd71adcf87b1357b5d0f4cf" ON "flowchart_run" ("operation", "id");
CREATE INDEX "IDX_95a47d5cd209b9eac45d59086a" ON "flowchart_run" ("tenant", "id") WHERE "tenant" IS NOT NULL;

CREATE TABLE "flowchart_run_step" (
  "runId" character varying(36) NOT NULL,
  "number" integer NOT NULL,
  "step" character varying(128) NOT NULL,
  "kind" character varying(16) NOT NULL,
  "status" character varying(16) NOT NULL,
  "startedAt" bigint NOT NULL,
  "endedAt" bigint NOT NULL,
  "detail" json NOT NULL,
  CONSTRAINT "PK_a895891fe99865892d0f52daa4b" PRIMARY KEY ("runId", "number")
);

CREATE TABLE "flowchart_run_value" (
  "runId" character varying(36) NOT NULL,
  "id" character varying(36) NOT NULL,
  "value" json NOT NULL,
  CONSTRAINT "PK_5aa0e473db14ae1d3d42e6cea41" PRIMARY KEY ("runId", "id")
);

CREATE TABLE "flowchart_schedule" (
  "id" character varying(36) NOT NULL,
  "key" character varying(255) NOT NULL,
  "operation" character varying(128) NOT NULL,
  "cron" character varying(255) NOT NULL,
  "zone" character varying(128) NOT NULL,
  "input" json NOT NULL,
  "nextAt" bigint NOT NULL,
  "jobId" character varying(36) NOT NULL,
  "tenant" character varying(255),
  CONSTRAINT "PK_ad0a6fb99a0ac11f0f99944a072" PRIMARY KEY ("id")
);

CREATE TABLE "flowchart_definition" (
  "name" character varying(128) NOT NULL,
  "version" integer NOT NULL,
  "source" json NOT NULL,
  "createdAt" bigint NOT NULL,
  CONSTRAINT "PK_df2c8cdd698ab7b0bdaaa67f362" PRIMARY KEY ("name", "version")
);

CREATE TABLE "flowchart_stay" (
  "id" character varying(36) NOT NULL,
  "subjectType" character varying(128) NOT NULL,
  "subjectId" character varying(255) NOT NULL,
  "stays" json NOT NULL,
  CONSTRAINT "PK_30e0606721746c6596c1b5dd902" PRIMARY KEY ("id")
);

CREATE TABLE "flowchart_request" (
  "id" character varying(128) NOT NULL,
  "fingerprint" character varying(128) NOT NULL,
  "outcome" json,
  "createdAt" bigint NOT NULL,
  CONSTRAINT "PK_cf8d7ed42875441a6e432946959" PRIMARY KEY ("id")
);
CREATE INDEX "IDX_1761be8214c06810d6f9f7e65c" ON "flowchart_request" ("createdAt");
