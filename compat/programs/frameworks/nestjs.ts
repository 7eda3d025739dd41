import "reflect-metadata";
import toLambda from "@codegenie/serverless-express";
import { Body, Controller, Injectable, Module, NotFoundException, Post, ValidationPipe } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { IsString } from "class-validator";

class Person {
  @IsString() name!: string;
}
@Injectable()
class Greeter {
  greet(name: string) {
    return `Hello, ${name}`;
  }
}
@Controller()
class Routes {
  constructor(private greeter: Greeter) {}
  @Post("hi") hi(@Body() person: Person) {
    return [this.greeter.greet(person.name), person instanceof Person];
  }
  @Post("gone") gone() {
    throw new NotFoundException("Nobody is here");
  }
}
@Module({ controllers: [Routes], providers: [Greeter] })
class App {}

const app = await NestFactory.create(App, { logger: ["error"] });
await app.useGlobalPipes(new ValidationPipe({ transform: true })).init();
const serve = toLambda({ app: app.getHttpAdapter().getInstance() });

export const handler = async (event, context) => {
  const replies = [await serve(event, context), await serve({ ...event, rawPath: "/gone" }, context)];
  return replies.map(({ statusCode, body }) => [statusCode, body]);
};
