Bun.serve({ fetch: () => new Response(`${process.env.LEVEL} ${process.env.STAGE}`) });
