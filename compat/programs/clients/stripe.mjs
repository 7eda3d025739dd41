import Stripe from "stripe";
const { hostname: host, port } = new URL(process.env.MOCK);
const stripe = new Stripe("sk_test_dummy", { host, port, protocol: "http", telemetry: false });
const signed = { payload: '{"id":"evt_1"}', secret: "dummy" };
export const handler = async () => [
  (await stripe.customers.retrieve("cus_1")).path,
  stripe.webhooks.constructEvent(signed.payload, stripe.webhooks.generateTestHeaderString(signed), signed.secret).id,
];
