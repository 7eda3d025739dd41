import Ajv from "ajv";
import Joi from "joi";
import { z } from "zod";
export const handler = async () => [
  new Ajv().validate({ type: "string" }, 1),
  Joi.string().email().validate("a").error.message,
  z.string().safeParse(1).error.name,
];
