// An API route: it verifies a JWT, validates the body, and calls another API.

import type { APIGatewayProxyEventV2, APIGatewayProxyResultV2 } from "aws-lambda";
import { importJWK, jwtVerify } from "jose";
import { z } from "zod";

const key = await importJWK(JSON.parse(process.env.PUBLIC_KEY ?? "{}"), "RS256");
const Quote = z.object({ amount: z.number().positive(), currency: z.enum(["EUR", "USD"]), email: z.email() });

export async function handler({ headers, body }: APIGatewayProxyEventV2): Promise<APIGatewayProxyResultV2> {
  const { payload } = await jwtVerify(headers.authorization?.slice("Bearer ".length) ?? "", key, {
    audience: "quotes",
  });
  const { amount, currency } = Quote.parse(JSON.parse(body ?? ""));
  const { rate } = (await (await fetch(`${process.env.AWS_ENDPOINT_URL}/rates/${currency}`)).json()) as {
    rate: number;
  };
  return { statusCode: 200, body: JSON.stringify({ user: payload.sub, total: amount * rate }) };
}
