-- Written by "npm run update:schema".

CREATE TABLE `flowchart_history` (
  `id` bigint NOT NULL AUTO_INCREMENT,
  `subjectType` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `subjectId` varchar(255) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `chart` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `action` varchar(128) COLLATE "utf8mb4_nopad_bin" NULL,
  `fromState` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `toState` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `byType` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `byId` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `byValue` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `note` text COLLATE "utf8mb4_nopad_bin" NULL,
  `input` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `at` bigint NOT NULL,
  `removedAt` bigint NULL,
  INDEX `IDX_bd1bb090ba0b48f12b25e07127` (`subjectType`, `subjectId`),
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_work` (
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `subjectType` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `subjectId` varchar(255) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `position` int NOT NULL,
  `delegate` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `status` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `ownerType` varchar(128) COLLATE "utf8mb4_nopad_bin" NULL,
  `ownerId` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `group` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `priority` int NOT NULL,
  `queue` varchar(36) COLLATE "utf8mb4_nopad_bin" NULL,
  `sortKey` varchar(128) COLLATE "utf8mb4_nopad_bin" NULL,
  `hiddenFrom` text COLLATE "utf8mb4_nopad_bin" NULL,
  `openedAt` bigint NOT NULL,
  `goalAt` bigint NULL,
  `deadlineAt` bigint NULL,
  `goalAlarmAt` bigint NULL,
  `deadlineAlarmAt` bigint NULL,
  `pausedAt` bigint NULL,
  `pausedFor` bigint NOT NULL,
  `finishedAt` bigint NULL,
  `handledIn` bigint NULL,
  `note` text COLLATE "utf8mb4_nopad_bin" NULL,
  `removedAt` bigint NULL,
  `revision` int NOT NULL,
  `completedByType` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `completedById` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `details` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `tenant` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  UNIQUE INDEX `IDX_a5a20b39c3a2b75566d6ef991c` (`subjectType`, `subjectId`, `position`),
  INDEX `IDX_a96442617c833926b66fa2a675` (`subjectType`, `subjectId`, `finishedAt`),
  INDEX `IDX_1cdf6b766f278655a9db2fb64f` (`queue`, `sortKey`),
  INDEX `IDX_557c8b53a0a1c74ebdd21c0ad2` (`queue`, `openedAt`, `id`),
  INDEX `IDX_2874d83e402e8da15888e70325` (`queue`, `deadlineAt`, `id`),
  INDEX `IDX_09a3d35517d1cb28bf4d991230` (`group`, `sortKey`),
  INDEX `IDX_405ddebadba49487ef8dc4da44` (`sortKey`),
  INDEX `IDX_f801d60b765999a456f0963636` (`finishedAt`, `id`),
  INDEX `IDX_96566f633abde8c7aca3c45533` (`tenant`, `sortKey`, `finishedAt`),
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_assignment` (
  `workId` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `position` int NOT NULL,
  `toType` varchar(128) COLLATE "utf8mb4_nopad_bin" NULL,
  `toId` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `byType` varchar(128) COLLATE "utf8mb4_nopad_bin" NULL,
  `byId` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `note` text COLLATE "utf8mb4_nopad_bin" NULL,
  `loan` varchar(16) COLLATE "utf8mb4_nopad_bin" NULL,
  `at` bigint NOT NULL,
  PRIMARY KEY (`workId`, `position`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_rotation` (
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `served` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_job` (
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `kind` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `route` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `name` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `subjectType` varchar(128) COLLATE "utf8mb4_nopad_bin" NULL,
  `subjectId` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `tag` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `status` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `runAt` bigint NOT NULL,
  `wakeAt` bigint NULL,
  `lease` varchar(36) COLLATE "utf8mb4_nopad_bin" NULL,
  `attempts` int NOT NULL,
  `payload` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `detail` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `createdAt` bigint NOT NULL,
  `finishedAt` bigint NULL,
  `tenant` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  INDEX `IDX_f59dc8433c64a8068da76564a7` (`wakeAt`, `id`),
  INDEX `IDX_4dba20cc3cfc3d07e980dce677` (`subjectType`, `subjectId`, `tag`),
  INDEX `IDX_1de48446907e24a825333b0f87` (`status`, `id`),
  INDEX `IDX_0f4c414632cb282cb6fb6a2d2c` (`tenant`, `id`),
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_run` (
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `operation` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `version` int NOT NULL,
  `origin` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `key` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  `status` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `revision` int NOT NULL,
  `steps` int NOT NULL,
  `state` longtext COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `mail` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `createdAt` bigint NOT NULL,
  `updatedAt` bigint NOT NULL,
  `endedAt` bigint NULL,
  `tenant` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  UNIQUE INDEX `IDX_726d4a6acd7229d9970c8e5836` (`key`, `operation`),
  INDEX `IDX_a3e6c3d66f7c06514d6e2aa1b9` (`status`, `id`),
  INDEX `IDX_ed8bd71adcf87b1357b5d0f4cf` (`operation`, `id`),
  INDEX `IDX_95a47d5cd209b9eac45d59086a` (`tenant`, `id`),
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_run_step` (
  `runId` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `number` int NOT NULL,
  `step` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `kind` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `status` varchar(16) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `startedAt` bigint NOT NULL,
  `endedAt` bigint NOT NULL,
  `detail` longtext COLLATE "utf8mb4_nopad_bin" NOT NULL,
  PRIMARY KEY (`runId`, `number`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_run_value` (
  `runId` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `value` longtext COLLATE "utf8mb4_nopad_bin" NOT NULL,
  PRIMARY KEY (`runId`, `id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_schedule` (
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `key` varchar(255) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `operation` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `cron` varchar(255) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `zone` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `input` longtext COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `nextAt` bigint NOT NULL,
  `jobId` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `tenant` varchar(255) COLLATE "utf8mb4_nopad_bin" NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_definition` (
  `name` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `version` int NOT NULL,
  `source` longtext COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `createdAt` bigint NOT NULL,
  PRIMARY KEY (`name`, `version`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_stay` (
  `id` varchar(36) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `subjectType` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `subjectId` varchar(255) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `stays` longtext COLLATE "utf8mb4_nopad_bin" NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

CREATE TABLE `flowchart_request` (
  `id` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `fingerprint` varchar(128) COLLATE "utf8mb4_nopad_bin" NOT NULL,
  `outcome` longtext COLLATE "utf8mb4_nopad_bin" NULL,
  `createdAt` bigint NOT NULL,
  INDEX `IDX_1761be8214c06810d6f9f7e65c` (`createdAt`),
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;
