export const dynamic = "force-dynamic";

export const GET = () =>
  new Response(
    new ReadableStream({
      async start(controller) {
        controller.enqueue(Buffer.from("first;"));
        await new Promise((resolve) => setTimeout(resolve, 300));
        controller.enqueue(Buffer.from("last"));
        controller.close();
      },
    }),
  );
