import mongoose from "mongoose";
const Person = mongoose.model(
  "Person",
  new mongoose.Schema({ name: { type: String, required: true } }, { autoCreate: false, autoIndex: false }),
);
export const handler = async () => new Person().validate().catch((error) => [error.name, error.message]);
