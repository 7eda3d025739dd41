import { App, Stack } from "aws-cdk-lib";
import { Architecture } from "aws-cdk-lib/aws-lambda";
import { BunstrapFunction } from "bunstrap/cdk";

const stack = new Stack(new App(), "Shop");
const orders = new BunstrapFunction(stack, "Orders", {
  entry: "src/index.ts",
  architecture: Architecture.ARM_64,
  memorySize: 512,
});
orders.addFunctionUrl();
