// The queue, its trigger and the permissions, around the functions that `bunstrap deploy` has made.

import { App, Duration, Stack } from "aws-cdk-lib";
import { type IRole, Role } from "aws-cdk-lib/aws-iam";
import { CfnEventSourceMapping } from "aws-cdk-lib/aws-lambda";
import { Queue } from "aws-cdk-lib/aws-sqs";

interface Settings {
  readonly name: string;
  readonly functions: { readonly worker: { readonly timeout: number } };
  readonly stages: Record<string, { readonly env: { readonly QUEUE_NAME: string }; readonly alias?: string }>;
}

const app = new App();
const { name, functions, stages }: Settings = (await Bun.file("package.json").json()).bunstrap;
const stageName: string = app.node.tryGetContext("stage") ?? "dev";
const stage = stages[stageName];
if (!stage) throw new Error(`There is no stage ${stageName}. Choose one of: ${Object.keys(stages).join(", ")}`);
const prefix = `${name}-${stageName}`;
const stack = new Stack(app, prefix.replaceAll("_", "-"));

const orders = new Queue(stack, "Orders", {
  queueName: stage.env.QUEUE_NAME,
  // AWS advises six times the function's timeout.
  visibilityTimeout: Duration.seconds(6 * functions.worker.timeout),
  deadLetterQueue: {
    queue: new Queue(stack, "FailedOrders", { retentionPeriod: Duration.days(14) }),
    maxReceiveCount: 5,
  },
});

const roleOf = (key: string): IRole => Role.fromRoleName(stack, key, `bunstrap-${prefix}-${key}`);
orders.grantSendMessages(roleOf("api"));
const mayConsume = orders.grantConsumeMessages(roleOf("worker"));

const trigger = new CfnEventSourceMapping(stack, "Trigger", {
  eventSourceArn: orders.queueArn,
  functionName: [`${prefix}-worker`, stage.alias].filter(Boolean).join(":"),
  // Without this, SQS ignores the worker's batchItemFailures.
  functionResponseTypes: ["ReportBatchItemFailures"],
});
mayConsume.applyBefore(trigger);
