import { ApolloServer } from "@apollo/server";
const server = new ApolloServer({
  typeDefs: "type Query { hi(name: String!): String }",
  resolvers: { Query: { hi: (_, { name }) => `Hi ${name}` } },
});
export const handler = async () => (await server.executeOperation({ query: '{ hi(name: "Ada") }' })).body;
