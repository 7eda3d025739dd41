import * as z from "zod";

const Orders = z.array(
  z.object({
    id: z.number().int(),
    email: z.email(),
    tags: z.array(z.string().min(1)),
    state: z.enum(["open", "paid"]),
  }),
);

export const handler = async ({ orders }: { orders: unknown }): Promise<number> => Orders.parse(orders).length;
