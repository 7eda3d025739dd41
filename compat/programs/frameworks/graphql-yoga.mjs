import { createSchema, createYoga } from "graphql-yoga";
const yoga = createYoga({
  schema: createSchema({ typeDefs: "type Query { hi: String }", resolvers: { Query: { hi: () => "Hi" } } }),
});
export const handler = async () => (await yoga.fetch("http://localhost/graphql?query={hi}")).json();
