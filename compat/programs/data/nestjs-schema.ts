import "reflect-metadata";
import { Prop, Schema, SchemaFactory } from "@nestjs/mongoose";
import mongoose from "mongoose";

enum Role {
  Admin = "admin",
  Guest = "guest",
}
enum Level {
  Low,
  High,
}
type Email = string;

@Schema()
class User {
  @Prop({ enum: Role, required: true }) role!: Role;
  @Prop() level?: Level;
  @Prop() email!: Email;
}

const schema = SchemaFactory.createForClass(User);
const Users = mongoose.model(User.name, schema);

export const handler = async () => ({
  types: ["role", "level", "email"].map((name) => schema.path(name).instance),
  problem: await new Users({ role: "owner", level: "1" }).validate().catch(({ message }) => message),
});
