import { cookies } from "next/headers";

export default async ({ searchParams }) => (
  <h1>{`Seen: ${(await cookies()).get("seen")?.value}, asked: ${(await searchParams).q}`}</h1>
);
