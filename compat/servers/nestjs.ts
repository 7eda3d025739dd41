import "reflect-metadata";
import { Controller, Get, Headers, Module, Query, Redirect } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";

@Controller()
class Routes {
  @Get() home(@Headers("cookie") cookie: string, @Query() query: object) {
    return { cookie, query };
  }
  @Get("moved") @Redirect("/") moved() {}
}
@Module({ controllers: [Routes] })
class App {}

async function start() {
  await (await NestFactory.create(App, { logger: ["error"] })).listen(process.env.PORT);
}
void start();
